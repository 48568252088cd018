"""Default probabilities and values of a coupon bond."""
