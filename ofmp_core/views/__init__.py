"""Pictures and HTML of scenarios and results, with no server behind them."""
