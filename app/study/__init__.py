"""The main study as a whole: from a log to Poisson models, a genetic plan, and its saving over the work flown."""
