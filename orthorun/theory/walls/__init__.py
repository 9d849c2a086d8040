"""Problems along one axis: first passage, steady states, and the density in Laplace space."""
