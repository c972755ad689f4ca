"""Each study's method, and the plain baselines that stand beside them."""
