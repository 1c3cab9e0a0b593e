; z3's rules and queries. As in z3, `sat` means that the query is reachable: here at 12.

(declare-rel Reach (Int))
(declare-var n Int)

(rule (Reach 0))
(rule (=> (and (Reach n) (< n 10)) (Reach (+ n 3))))

(query (and (Reach n) (> n 10)) :print-answer true)
