// Package kernel is the join kernel. It runs the predicates whose variables are
// all ground once bound: Datalog with arithmetic, negation and if-then-else. It
// refuses any other predicate, which then runs on the term machine.
//
// For one call pattern, the planner works out which variables are bound at each
// goal, and so does unification and backtracking ahead of time. It also unfolds
// (inlines) the untabled predicates that the clauses call. The result is a Plan: a
// graph of steps over an array of registers, which runs with no trail, no choice
// points and no allocation per derivation. To suspend a clause, the kernel saves
// only the id of a step and the registers that were set before it.
//
// Two optimisations replace the innermost loops of a plan where they apply: the
// vectorised join (vectorJoin) and the memoised join suffix (joinSuffix).
package kernel
