"""From a walk with numbers to numbers. This is the independent witness of `theory`, and never imports it."""
