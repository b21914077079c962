"""The service's side of the planner's page: stored projects and scenarios, and the operations on them."""
