"""The problem, the plan, its rules, and the checker that costs a plan."""
