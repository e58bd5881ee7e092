"""How good the schemes of `plan` are, and how soon it has them."""
