"""What needs one velocity for each state: the propagator, densities and symmetries."""
