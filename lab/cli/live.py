"""Commands that host, join or watch a live auction."""

import asyncio
import ssl
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from doubletrack import InputError, benchmark, load_market
from doubletrack.errors import located
from doubletrack.files.validation import validate
from lab import progress
from lab.cli import options
from lab.cli.options import Aid, Code, Json, RuleOptions, SeatStrategies, need_terminal, run_app

if TYPE_CHECKING:
    from server.design.setup import Setup
    from server.session.entries import Reach

_FIRST_SCENARIO = "tables-and-chairs"
Certificate = Annotated[Path | None, Parameter(help="Trust this certificate for a wss:// address.")]
OwnValues = Annotated[
    Path | None, Parameter(help="A file of your own values, which stay with you.")
]


def play(
    market: str | None = None,
    /,
    *,
    seat: str | None = None,
    rule_options: RuleOptions = RuleOptions(),
    pace: float | None = None,
    aid: Aid = "marked",
    strategies: SeatStrategies = None,
    db: Path | None = None,
) -> None:
    """Play against bots. With no market, choose from a menu.

    Parameters
    ----------
    market: A market file, or the name of a built-in scenario.
    seat: Your seat. By default, the first open one.
    pace: The least seconds that a round takes.
    aid: Values only, profits shown, best bundles marked, or a proxy only.
    db: Keep the first game's journal, for replay.
    """
    from lab.game.stages import Stage
    from server.design.loading import check_playable
    from server.design.spec import Timing
    from strategies.catalogue import maker

    if not market and (seat or strategies):
        raise InputError("--seat and --strategy need a MARKET")
    loaded = load_market(market or _FIRST_SCENARIO)
    rules = rule_options.rules(loaded)
    validate(Timing, {"pace": pace or 0})
    treatment = options.treatment_for(rules, aid=aid)
    with located(market):
        free = [name for name in loaded.bidders if name not in loaded.strategies]
        seat = loaded.bidder(seat or (free or loaded.bidders)[0])
        bots = options.seat_strategies(loaded, strategies, seat if options.has_terminal() else "")
        for name in loaded.bidders:
            loaded.values_of(name)
        check_playable(loaded, treatment)
    made = {name: maker(text)() for name, text in bots.items()}
    if options.has_terminal():
        from lab.game.app import GameApp, Settings

        stage = Stage(loaded.name, loaded, rules.mechanism, seat, bots=bots) if market else None
        run_app(GameApp(Settings(treatment, pace, rules.seed, db), stage))
        return
    from doubletrack.simulate import Simulation
    from lab.research.watchdog import watched
    from lab.text import narrate, print_outcome

    print("There is no terminal, so bots play every seat.\n")
    simulation = Simulation(loaded, rules, made)
    watched(simulation, lambda: narrate(simulation, loaded))
    outcome = simulation.finish()
    print_outcome(outcome, benchmark(loaded, outcome))


def serve(
    *sources: Annotated[str, Parameter(name="MARKET|EXPERIMENT")],
    host: str | None = None,
    port: int | None = None,
    db: Path | None = None,
    pace: float | None = None,
    rule_options: RuleOptions = RuleOptions(),
    aid: Aid = "marked",
    deadline: float | None = None,
    grace: float | None = None,
    solve_seconds: float | None = None,
    log: Path | None = None,
    start_when_full: bool = False,
    code_sheet: Path | None = None,
    web_port: int | None = None,
    web_limit: int | None = None,
    public_url: str | None = None,
    tls_cert: Path | None = None,
    tls_key: Path | None = None,
    origin: list[str] | None = None,
    as_json: Json = False,
) -> None:
    """Host an experiment, or one auction for each market given. --db alone resumes one.

    Parameters
    ----------
    sources: Market files, an experiment file, or built-in names.
    host: The address to listen on. By default, loopback; 0.0.0.0 lets other machines in.
    port: By default the journal's last port, or 8765, or any that is free. 0 is any.
    db: The journal. An experiment's default is NAME.db; a market's is not kept.
    pace: The least seconds that a round takes.
    aid: Values only, profits shown, best bundles marked, or a proxy only.
    deadline: Seconds for a bid, after which the last one is repeated.
    grace: Seconds after which a bot stands in for someone who is away.
    solve_seconds: The longest that a round may take to solve before it is void. By default, 60.
    log: A plain log of events. An experiment's default is beside its journal.
    start_when_full: Start an experiment as soon as everyone is there.
    code_sheet: Write the seat codes to this HTML file, for printing.
    web_port: Also serve seats to browsers on this port.
    web_limit: The most browser seats, by default 64. Each is a process.
    public_url: The address that people use, if it differs: ws… for join, http… for browsers.
    tls_cert: A PEM certificate chain, to serve wss and https.
    tls_key: Its private key, unless that is in the same file.
    origin: A web origin that may open sockets. May be repeated.
    """
    from lab.cli.experiments import experiment_setup
    from lab.local import journal_at
    from lab.serving import Serving
    from lab.serving import serve as host_it
    from server.design.loading import is_experiment
    from server.design.setup import for_markets
    from server.design.spec import Timing
    from server.hosting import Address
    from server.session.entries import Reach

    given: dict[str, object] = {
        "host": host,
        "web_port": web_port,
        "web_limit": web_limit,
        "origin": origin,
    }
    given |= {"public_url": public_url}
    for name, path in {"tls_cert": tls_cert, "tls_key": tls_key}.items():
        given[name] = path and str(path.resolve())
    reach = Reach.model_validate({key: value for key, value in given.items() if value is not None})
    sets_rules = (rule_options, aid, deadline, grace) != (RuleOptions(), "marked", None, None)
    if not sources:
        if db is None:
            raise InputError("name a market or an experiment; `doubletrack catalogue` lists some")
        if sets_rules:
            raise InputError("with --db alone, the journal sets the rules and times")
        setup, reach = _resumed(db, reach)
    elif any(map(is_experiment, sources)):
        if len(sources) > 1 or sets_rules:
            raise InputError("an experiment is served alone, and its file sets the rules and times")
        setup, db = experiment_setup(sources[0]), db or Path(f"{Path(sources[0]).stem}.db")
    else:
        markets = [load_market(source) for source in sources]
        rules = rule_options.rules(*markets)
        timing = validate(Timing, {"round_seconds": deadline, "grace_seconds": grace})
        with located(", ".join(sources)):
            setup = for_markets(markets, options.treatment_for(rules, aid=aid), timing, rules.seed)
    setup = setup.adjusted(pace=pace, solve_seconds=solve_seconds)
    address = Address(reach.host, port, _tls(reach.tls_cert, reach.tls_key), reach.origin)
    with journal_at(db) as journal:
        serving = Serving(address, reach, code_sheet, log, start_when_full, as_json)
        asyncio.run(host_it(setup, journal, serving))


def _resumed(journal: Path, given: "Reach") -> tuple["Setup", "Reach"]:
    """The room must find the server where it was, so the last options hold unless given anew."""
    from server.resuming import setup_in

    setup, last = setup_in(journal)
    setup = setup.adjusted(pace=last.pace if last else None)
    if last is None or last.reach is None:
        return setup, given
    anew = given.model_fields_set
    kept = {k: v for k, v in last.reach.model_dump(exclude_defaults=True).items() if k not in anew}
    if kept:
        listed = ", ".join(f"--{key.replace('_', '-')} {value}" for key, value in kept.items())
        print(f"Serving as before, with {listed}", file=sys.stderr)
    return setup, given.model_copy(update=kept)


def _tls(certificate: str | None, key: str | None) -> ssl.SSLContext | None:
    if certificate is None:
        if key:
            raise InputError("--tls-key needs --tls-cert")
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key)
    except OSError as error:
        raise InputError(f"{certificate}: is not a certificate with its key: {error}") from None
    return context


def join(
    url: str, /, *, code: Code = None, values: OwnValues = None, certificate: Certificate = None
) -> None:
    """Take a seat as a person.

    Parameters
    ----------
    url: The server's address.
    code: Your seat code. Without it, you are asked.
    """
    from bidder_client.connection import Connection
    from bidder_client.seat import read_values
    from bidder_client.ui.app import JoinApp

    app = JoinApp(Connection(url, code, certificate), read_values(values))
    need_terminal("join")
    run_app(app)


def bot(
    url: str,
    /,
    *,
    code: Code = None,
    strategy: str = "sincere",
    values: OwnValues = None,
    hang_seconds: float = 10,
    certificate: Certificate = None,
) -> None:
    """Take a seat as a bot. It reconnects by itself, and exits when play ends.

    Parameters
    ----------
    url: The server's address.
    code: The seat's code.
    strategy: A name such as shade:0.8, or my_bot.py:MyBot.
    hang_seconds: How long your own bot may think in a round.
    """
    from bidder_client.bot import BotPlayer
    from bidder_client.connection import Connection
    from bidder_client.seat import read_values
    from strategies.catalogue import maker

    if not code:
        raise InputError("give the seat's --code")
    player = BotPlayer(
        Connection(url, code, certificate), maker(strategy), read_values(values), hang_seconds
    )
    progress.describe(lambda: f"round {player.bot.round}" if player.bot else "waiting for a seat")
    asyncio.run(player.play())
    for period, ended in player.results.items():
        won = player.items[period].describe(ended.bundle)
        print(f"Period {period}: {ended.status}; wins {won}; pays {ended.payment}")


def watch(url: str, /, *, code: Code = None, certificate: Certificate = None) -> None:
    """Watch live. With the host's code, see true values and control the session.

    Parameters
    ----------
    url: The server's address.
    code: The host's code. Without it, this is the public view.
    """
    from bidder_client.connection import Connection
    from lab.watch.app import WatchApp

    connection = Connection(url, code, certificate)
    need_terminal("watch")
    run_app(WatchApp(lambda app: app.listen(connection)))


def replay(file: Path, /, *, period: int | None = None, group: int | None = None) -> None:
    """Step through a journal's auctions. With no terminal, print their outcomes.

    Parameters
    ----------
    file: A journal.
    period: Only this period.
    group: Only this group.
    """
    from lab.text import print_outcome
    from server import journal

    tables = {}
    for _, _, change in journal.replay(file):
        for table in change.tables:
            if period in (None, table.period) and group in (None, table.group):
                tables[table.period, table.group] = table
    options.warn_of_missing_log(file)
    if not tables:
        raise InputError(f"{file}: holds no such auction")
    ordered = [tables[key] for key in sorted(tables)]
    if options.has_terminal():
        from lab.watch.app import ReplayApp

        run_app(ReplayApp(file.name, ordered))
        return
    for table in ordered:
        print(f"\nPeriod {table.period}, group {table.group}")
        if table.result:
            print_outcome(table.outcome(), table.benchmark_in_time())
        else:
            print(f"Unfinished, in round {table.position.round}.")
