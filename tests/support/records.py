"""Small failure records, and ways to fit them."""

import json
from datetime import date, timedelta

import pytest
from click.testing import CliRunner

from maintplan import InputError
from maintplan.cli import main
from maintplan.reliability import fit

FIRST = date(2020, 1, 1)


def day(number):
    return FIRST + timedelta(int(number))


def reports(days, aircraft="A", **cells):
    return [{"aircraft": aircraft, "date": day(number), **cells} for number in days]


def table(**columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def only(*arguments, **options):
    (analysis,) = fit(*arguments, **options).components.values()
    return analysis


def fits(analysis):
    return {each.model: each for each in analysis.fits}


def refusal(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


def run(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return json.loads(result.stdout) if "--json" in arguments and not status else result.output
