package engine

// ForceTermMachine makes every clause run on the term machine. Call it right after Open.
func (db *DB) ForceTermMachine() { db.evaluator.MachineOnly = true }

// KernelTables returns how many tables the join kernel has evaluated.
func (db *DB) KernelTables() int64 { return db.evaluator.Counters.KernelTables.Load() }
