"""The back-test in a closed loop: recorded lives are flown again under the planner, and under simpler rules."""
