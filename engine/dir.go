package engine

// Dir returns the folder that holds the database and its temporary files. If Open
// was given none, it is the one that Open made and Close removes.
func (db *DB) Dir() string { return db.dir }
