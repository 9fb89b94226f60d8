"""Real shops, beside a dispatching rule and PyJobShop."""
