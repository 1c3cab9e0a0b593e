; Every node is before another one, in a strict order. All models are infinite.
(declare-sort Node 0)
(declare-fun before (Node Node) Bool)
(assert (forall ((a Node)) (not (before a a))))
(assert (forall ((a Node) (b Node) (c Node)) (=> (and (before a b) (before b c)) (before a c))))
(assert (forall ((a Node)) (exists ((b Node)) (before a b))))
(check-sat)
