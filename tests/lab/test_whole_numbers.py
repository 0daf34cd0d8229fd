import re

import pytest

from lab import cli as commands


def whole_number_options():
    app = commands._app()
    for command in (each for group in commands._COMMANDS.values() for each in group):
        arguments = app[command.__name__].assemble_argument_collection()
        for argument in arguments:
            if re.search(r"\bint\b", str(argument.hint)):
                needed = [each for each in arguments if each.required and not each.children]
                yield command.__name__, argument.name, needed


@pytest.mark.parametrize(
    ("command", "option", "needed"),
    [pytest.param(*each, id=" ".join(each[:2])) for each in whole_number_options()],
)
def test_every_whole_number_option_refuses_a_fraction(cli, command, option, needed):
    words = [w for each in needed for w in ([each.name] * each.name.startswith("--")) + ["x"]]
    message = f"error: {option} takes a whole number, not 2.6\n"
    assert cli(command, *words, option, "2.6") == (2, "", message)


@pytest.mark.parametrize("text", ["26e-1", ".5", "-0.5", "1_0.5", "2.0000000000000000001"])
def test_a_fraction_is_refused_however_it_is_written(cli, text):
    assert "takes a whole number" in cli("generate", f"--seed={text}")[2]


@pytest.mark.parametrize("text", ["30.0", "3e1", "0x1e", "3_0"])
def test_a_whole_number_may_be_written_in_other_ways(cli, text):
    assert cli("generate", "--seed", text)[:2] == (0, cli("generate", "--seed", 30)[1])


@pytest.mark.parametrize("text", ["nan", "snan", "inf", "1e999999999", "many"])
def test_what_is_no_number_is_an_error_too(cli, text):
    status, _, err = cli("generate", "--seed", text)
    assert (status, "--seed" in err) == (2, True)
