"""Will it last: loads over a duty cycle, the checks on each part, and the choice of a part."""
