"""The load baseline: one price clock on an oTree live page. It does far less than SPDT."""

from otree.api import BaseConstants, BaseGroup, BasePlayer, BaseSubsession, ExtraModel, Page, models


class C(BaseConstants):
    NAME_IN_URL = "clock"
    PLAYERS_PER_GROUP = 4
    NUM_ROUNDS = 1


class Subsession(BaseSubsession):
    pass


class Group(BaseGroup):
    step = models.IntegerField(initial=1)
    price = models.IntegerField(initial=0)


class Player(BasePlayer):
    step = models.IntegerField(initial=0)
    units = models.IntegerField(initial=0)


class Bid(ExtraModel):
    player = models.Link(Player)
    step = models.IntegerField()
    units = models.IntegerField()


class Bidding(Page):
    @staticmethod
    def live_method(player, data):
        group, audience = player.group, player.id_in_group
        if data.get("round") == group.step:
            player.step, player.units = group.step, data["units"]
            bidders = group.get_players()
            if min(bidder.step for bidder in bidders) < group.step:
                return None
            for bidder in bidders:
                Bid.create(player=bidder, step=group.step, units=bidder.units)
            group.price += sum(bidder.units for bidder in bidders) > 1
            group.step, audience = group.step + 1, 0
        return {
            audience: {"group": group.id_in_subsession, "round": group.step, "price": group.price}
        }


page_sequence = [Bidding]
