; An election. Each node votes once, and a party leads once a quorum of nodes has voted for it.
; Does every step keep the invariant? `unsat` says that it does.
(set-logic UF)
(declare-sort Node 0)
(declare-sort Quorum 0)
(declare-sort Party 0)
(declare-fun member (Node Quorum) Bool)
; Any two quorums share a node.
(assert (forall ((p Quorum) (q Quorum)) (exists ((shared Node)) (and (member shared p) (member shared q)))))

; The state before a step, and after it.
(declare-fun voted (Node) Bool)
(declare-fun ballot (Node) Party)
(declare-fun leads (Party) Bool)
(declare-fun voted_next (Node) Bool)
(declare-fun ballot_next (Node) Party)
(declare-fun leads_next (Party) Bool)

; The invariant before the step: there is at most one leader, and a quorum backs it.
(assert (forall ((a Party) (b Party)) (=> (and (leads a) (leads b)) (= a b))))
(assert (forall ((a Party)) (=> (leads a) (exists ((backers Quorum)) (forall ((n Node)) (=> (member n backers) (and (voted n) (= (ballot n) a))))))))

; The step: `voter` votes for `party`, or `party` becomes the leader by the votes of `quorum`.
(declare-const voter Node)
(declare-const party Party)
(declare-const quorum Quorum)
(assert (or
  (and (not (voted voter))
       (forall ((n Node)) (and (= (voted_next n) (or (voted n) (= n voter)))
                               (= (ballot_next n) (ite (= n voter) party (ballot n)))))
       (forall ((a Party)) (= (leads_next a) (leads a))))
  (and (forall ((n Node)) (=> (member n quorum) (and (voted n) (= (ballot n) party))))
       (forall ((n Node)) (and (= (voted_next n) (voted n))
                               (= (ballot_next n) (ballot n))))
       (forall ((a Party)) (= (leads_next a) (or (leads a) (= a party)))))))

; The invariant fails after the step.
(assert (not (and
  (forall ((a Party) (b Party)) (=> (and (leads_next a) (leads_next b)) (= a b)))
  (forall ((a Party)) (=> (leads_next a) (exists ((backers Quorum)) (forall ((n Node)) (=> (member n backers) (and (voted_next n) (= (ballot_next n) a))))))))))
(check-sat)
