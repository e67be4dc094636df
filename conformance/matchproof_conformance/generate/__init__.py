"""One way to draw a command, with a seed or Hypothesis behind it."""
