"""The command that hosts a session, or resumes one."""

import asyncio
import ssl
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from doubletrack import InputError, load_market
from doubletrack.errors import located
from doubletrack.files.validation import validate
from lab.cli import options
from lab.cli.options import Aid, Json, RuleOptions

if TYPE_CHECKING:
    from server.design.setup import Setup
    from server.session.entries import Reach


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
    files = {"tls_cert": tls_cert, "tls_key": tls_key, "code_sheet": code_sheet, "log": log}
    for name, path in files.items():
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
        serving = Serving(address, reach, start_when_full, as_json)
        asyncio.run(host_it(setup, journal, serving))


def _resumed(journal: Path, given: "Reach") -> tuple["Setup", "Reach"]:
    """The room must find the server where it was, so the last options hold unless given anew."""
    from server.resuming import setup_in

    setup, last = setup_in(journal)
    setup = setup.adjusted(pace=last.pace if last else None)
    if last is None or last.reach is None:
        return setup, given
    anew = set(given.model_fields_set)
    # A journal may have come from anyone, so it gets little say in which files are written.
    for key, suffix in {"code_sheet": ".html", "log": ".log"}.items():
        path = Path(getattr(last.reach, key) or "")
        if (path.parent, path.suffix) != (journal.resolve().parent, suffix):
            anew.add(key)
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
