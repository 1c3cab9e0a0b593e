; Horn clauses for `x = 0; y = 0; while (x < 100) { x += 1; y += 2 }; assert(y == 200)`.
; The answer is `sat`, and the model is a loop invariant.

(set-logic HORN)
(declare-fun Loop (Int Int) Bool)

(assert (Loop 0 0))
(assert (forall ((x Int) (y Int)) (=> (and (Loop x y) (< x 100)) (Loop (+ x 1) (+ y 2)))))
(assert (forall ((x Int) (y Int)) (=> (and (Loop x y) (>= x 100) (distinct y 200)) false)))

(check-sat)
(get-model)
