"""Commands that look for profitable lies."""

import contextlib
import shlex
import sys
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter, validators

from doubletrack import InputError
from doubletrack.auction.rules import Audit, Rules, terms
from doubletrack.errors import located
from doubletrack.files.validation import validate
from lab.cli import options, shells
from lab.cli.options import DrawOptions, Json, MarketName, RuleOptions
from lab.output import progress
from lab.output.json_output import print_json

Count = Annotated[int, Parameter(validator=validators.Number(gte=1))]
Several = Parameter(consume_multiple=True, json_list=False)
_USUAL_STRATEGIES = ("shade", "inflate", "hide-complements", "spite", "ring", "colluding-losers")


def deviate(
    market: MarketName,
    /,
    *,
    bidder: Annotated[list[str], Parameter(json_list=False)],
    rule_options: RuleOptions = RuleOptions(),
    tries: Count = 300,
    as_json: Json = False,
) -> None:
    """Search for a lie that beats sincere bidding.

    Parameters
    ----------
    bidder: Who may lie. Repeat it for a coalition that shares its profits.
    tries: The least number of deviations to try.
    """
    from doubletrack.research.deviate import Search

    loaded = options.load(market)
    rules = rule_options.rules(loaded)
    with located(market):
        members = list(dict.fromkeys(map(loaded.bidder, bidder)))
        search = Search(loaded, members, rules)
        progress.describe(lambda: f"{search.tried} of at least {tries} lies")
        found = search.run(tries)
    words = ["doubletrack", "run", market]
    for name, value in vars(rule_options).items():
        if value != getattr(RuleOptions(), name) or name == "mechanism":
            words += [f"--{name.replace('_', '-')}", str(value)]
    command, in_powershell = _rerun(words, found.best)
    if as_json:
        print_json(vars(found) | {"rerun": command, "unit": loaded.unit.step})
        return
    who, show = " and ".join(members), loaded.unit.show
    print(f"Under {rules.mechanism}, sincere bidding earns {who} {show(found.sincere_payoff)}.")
    if found.gain:
        best, gain = show(found.best_payoff), show(found.gain)
        print(f"The best of {found.tried} lies earns {best}, a gain of {gain}.")
    else:
        print(f"None of {found.tried} lies earns more.")
    print(f"The search was {'exhaustive' if found.exhaustive else 'not exhaustive'}.")
    for family in found.covered:
        print(f"It covered {family}.")
    if found.held_back:
        print("With so many rounds it tried few round-by-round lies; --tries allows more.")
    print(f"To rerun the best:\n  {command}")
    if in_powershell != command:
        print(f"Or, in PowerShell:\n  {in_powershell}")


def _rerun(words: list[str], strategies: dict[str, str]) -> tuple[str, str]:
    """The command for this system's shell, and the one for PowerShell if this is Windows."""
    windows = sys.platform == "win32"
    for name, text in strategies.items():
        written = shells.without_double_quotes(text) if windows else text
        words = [*words, "--strategy", f"{name}={written}"]
    if windows:
        return shells.for_cmd(words), shells.for_powershell(words)
    return shlex.join(words), shlex.join(words)


def tournament(
    *,
    strategies: Annotated[
        list[str] | None, Several, Parameter(name=["--strategy", "--strategies"])
    ] = None,
    mechanisms: Annotated[
        list[str] | None, Several, Parameter(name=["--mechanism", "--mechanisms"])
    ] = None,
    markets: Count = 200,
    seed: int = 0,
    draw_options: DrawOptions = DrawOptions(),
    audit: Audit = "off",
    out: Path | None = None,
    workers: Annotated[int | None, Parameter(validator=validators.Number(gte=1, lte=256))] = None,
    scheduler: str | None = None,
    hang_seconds: Annotated[float, Parameter(validator=validators.Number(gt=0))] = 10,
    as_json: Json = False,
) -> None:
    """Try strategies under mechanisms on many drawn markets, against sincere rivals.

    Parameters
    ----------
    strategies: Names such as shade:0.8, or my_bot.py:MyBot.
    mechanisms: By default, spdt and idt.
    markets: How many to draw.
    seed: The same seed gives the same table, with any number of workers.
    audit: What happens to bids that no fixed values explain.
    out: The folder for the CSV files and the plot. The same command resumes from it.
    workers: Local processes. By default, one for each core. Windows uses at most 61.
    scheduler: The address of a Dask scheduler, to use its cluster instead.
    hang_seconds: How long your own bot may think in a round.
    """
    from rich.console import Console
    from rich.progress import Progress

    from doubletrack.bots.catalogue import load_strategy, source_of
    from doubletrack.research.trials import Contest
    from lab.research import tournament as running

    draw, sources = (
        draw_options.draw(),
        {text: source_of(text) for text in strategies or _USUAL_STRATEGIES},
    )
    for text, source in sources.items():
        if not text.isprintable():
            raise InputError(f"strategy {text!r}: write it on one line")
        with contextlib.redirect_stdout(sys.stderr):
            load_strategy(text, source)
    names = [name for each in mechanisms or ("spdt", "idt") for name in each.split(",")]
    chosen = tuple(dict.fromkeys(validate(Rules, {"mechanism": name}).mechanism for name in names))
    sample = draw.market(seed)
    for name in chosen:
        terms(sample, RuleOptions(mechanism=name).rules(sample))
    contest = Contest(sources, chosen, draw, seed, audit, hang_seconds)
    folder = out or Path(f"tournament-{contest.fingerprint()[:8]}")
    progress.stop()
    bar = Progress(
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    )
    with running.workers(workers or running.local_cores(), scheduler) as (executor, width), bar:
        task = bar.add_task("Markets", total=markets)
        standings = running.run_tournament(
            contest, markets, folder, executor, width, lambda done: bar.update(task, completed=done)
        )
    standings.save(folder)
    for failure in standings.failures():
        print(f"warning: {failure}", file=sys.stderr)
    if as_json:
        print_json([record | {"unit": sample.unit.step} for record in standings.records()])
    else:
        standings.print()
        print(f"Saved in {folder}: summary.csv, runs.csv and gains.png.")
