"""Hopfield networks of any degree: a neuron's field is the energy's derivative."""
