"""From pictures and seeds to energies. Never solves. Private: import the names from `segment`."""
