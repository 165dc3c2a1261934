"""What solves any model: flashes, saturation, phase envelopes and the limits of validity."""
