; Integers with an uninterpreted function: x is 1 or 2, so f(x) is f(1) or f(2). It is `unsat`.

(set-logic QF_UFLIA)
(declare-fun f (Int) Int)
(declare-const x Int)

(assert (<= 1 x 2))
(assert (distinct (f x) (f 1)))
(assert (distinct (f x) (f 2)))

(check-sat)
