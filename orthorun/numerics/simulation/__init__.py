"""Random walkers, followed from one event to the next with no time step, many at once in NumPy arrays.

1. `jumps.py` draws when each walker leaves its state, and for which.
2. Between jumps the walkers move. `open_space.py` does that for a free walk or a trap, and `headings.py` if they also
   turn a continuous heading; `batches.py` takes the averages of either at given times. `between_walls.py` moves them
   along the axis of the walls.
3. With walls there is no given end. `exits.py` follows the walkers until they are removed, and `steady.py` until they
   have forgotten their start. `scales.py` estimates beforehand when a walker is gone for good and how long forgetting
   takes, and `effort.py` bounds the work.
"""
