"""APMP as the paper states it, on real messages in exact arithmetic. A newcomer starts at `messages`."""
