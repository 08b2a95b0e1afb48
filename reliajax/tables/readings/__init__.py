"""From columns to a reading: a kind of data, and a role for each column.

Each kind lists its plausible readings and scores them. A score adds up evidence, roughly as log odds: a column that
is left unused adds 0, a header that names its role adds about 5, and values that suit a role or belie it add or take
away a few. `choice.py` takes the best reading if it is clearly ahead, and otherwise asks.
"""
