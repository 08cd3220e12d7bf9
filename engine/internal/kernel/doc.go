// Package kernel is the join kernel. It compiles a logical plan from package plan to steps,
// and runs them.
//
// The code is a graph of steps over a file of registers. Every value in a register is ground,
// so there is no trail and no choice point, and a derivation allocates nothing. The same code
// runs in three ways: a runner fills the tables of SLG resolution, a stream gives the term
// machine one solution at a time, and a Job applies a rule to a batch of rows for package fixpoint.
package kernel
