"""What a fit says of a part, and how much evidence that takes."""

from typing import Literal

Verdict = Literal["wears out", "random", "early failures", "varies with age", "too little data"]

TIE = 2.0  # the simpler model is chosen unless the other's AIC is lower by more than this
FEWEST_FOR_A_SHAPE = 5  # failures, before a verdict of wear or of early failures
FEWEST_FOR_RANDOM = 10  # failures, before finding no shape counts as evidence of none

ADVICE: dict[Verdict, str] = {
    "wears out": "The rate rises with age, so preventive work can pay.",
    "random": "With a constant rate, preventive replacement buys nothing: run to failure.",
    "early failures": "New parts fail most, so preventive replacement does harm: run to failure, and check the work.",
    "varies with age": "The rate both rises and falls with age, so work can pay at some ages only.",
    "too little data": "These failures are too few or too alike to tell wear from chance.",
}
