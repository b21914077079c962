"""From failure records to fitted and saved models, as a config and the public studies use them."""
