// Package plan turns the clauses of a predicate into a logical plan, which package
// kernel then compiles to steps. It works in two stages.
//
// Normalize gives the Form of a call pattern: a tree of relational operators over
// numbered variables, with helper predicates unfolded and in the order written. A
// Form depends only on the rules, so the analyses of what is safe (subsumption,
// reordering, computing a whole relation) read Forms, and so do the rewrites of
// recursions.
//
// Optimize then orders each conjunction by estimated cost, using Statistics, and
// chooses semi-joins, intersections and ordered access. In a Datalog rule it may
// choose any order. In a Prolog rule it keeps the written order unless another is
// clearly cheaper and provably gives the same answers.
package plan
