% Two overlapping intervals share a whole number: `Theorem`.

tff(low_type, type, low: $int > $o).
tff(high_type, type, high: $int > $o).

tff(low, axiom, ! [X: $int] : (($less(0, X) & $less(X, 7)) => low(X))).
tff(high, axiom, ! [X: $int] : ($less(5, X) => high(X))).

tff(overlap, conjecture, ? [X: $int] : (low(X) & high(X))).
