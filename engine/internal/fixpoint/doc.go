// Package fixpoint computes whole relations bottom-up, on every processor, and decides when
// that is cheaper than goal-directed tables.
//
// Evaluation is semi-naive, a batch at a time. The new rows of one relation are added to its
// indexes, and then each rule that can start from them runs. A derived row goes into a set,
// which no rule of the batch reads, so the rules can run in parallel.
//
// Only predicates that are plan.Properties.Relation come here: those whose answers are ground
// and never undefined, and do not depend on how they are called. So tables and whole relations
// give the same answers, and a query may change from the first to the second at any time.
//
// # Terms
//   - The demand on a component is the work done for its tables.
//   - An attempt is a speculative evaluation. It pauses when it has used its budget of steps,
//     and a later attempt goes on from there.
//   - A shard is the rows of a relation whose fixed columns have one hash value.
//   - A phase is a list of tasks that may run at the same time.
package fixpoint
