; Horn clauses for `assume(n >= 0); x = 0; y = 0; while (x < n) { x += 1; y += 2 }; assert(y == 2 * n)`.
; The answer is `sat`, and the model is a loop invariant.

(set-logic HORN)
(declare-fun Loop (Int Int Int) Bool)

(assert (forall ((n Int)) (=> (>= n 0) (Loop 0 0 n))))
(assert (forall ((x Int) (y Int) (n Int)) (=> (and (Loop x y n) (< x n)) (Loop (+ x 1) (+ y 2) n))))
(assert (forall ((x Int) (y Int) (n Int)) (=> (and (Loop x y n) (>= x n) (distinct y (* 2 n))) false)))

(check-sat)
(get-model)
