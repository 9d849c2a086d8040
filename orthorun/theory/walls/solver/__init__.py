"""The modes along one axis, and their amplitudes."""
