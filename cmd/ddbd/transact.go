package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/transaction"
)

func transactCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "transact [FILE]",
		Short: "Change a server's facts by rule, all or nothing",
		Long: `Change a server's facts by rule, all or nothing. Describe the transaction with flags, or
give the JSON body of POST /v1/transactions in FILE or on standard input.

Goals read the facts as they were before the transaction. Then relations are dropped,
facts are deleted, and facts are inserted.`,
		Example: `  ddbd transact --delete-where 'grant(U, _, _)' --bind-text U=ana --note 'Ana has left'
  ddbd transact --delete-where 'grant(U, _, D) :- expired(U, D)' --dry-run
  ddbd transact --insert-where 'access(U, R, D) :- grant(U, R, D)' --drop grant/3
  ddbd transact migration.json --idempotency-key migration-7`,
		Args: cobra.MaximumNArgs(1),
	}
	var given transaction.Flags
	flags := command.Flags()
	flags.StringArrayVar(&given.Insert, "insert", nil, "insert a ground `FACT`; repeatable")
	flags.StringArrayVar(&given.DeleteWhere, "delete-where", nil, "delete the facts that match a `RULE`: 'FACT' or 'FACT :- GOAL'; repeatable")
	flags.StringArrayVar(&given.InsertWhere, "insert-where", nil, "insert the facts that follow from a `RULE`: 'FACT :- GOAL'; repeatable")
	flags.StringArrayVar(&given.Drop, "drop", nil, "remove the relation `NAME/ARITY`; repeatable")
	flags.StringArrayVar(&given.Programs, "program", nil, "store the program in this `FILE`, as load does; repeatable")
	flags.StringArrayVar(&given.Require, "require", nil, "change nothing unless this `GOAL` is true")
	ifRevision := flags.Uint64("if-revision", 0, "change nothing unless the database is at this `REVISION`")
	flags.StringArrayVar(&given.Bind, "bind", nil, "give a variable a ground term, as `VAR=TERM`; repeatable")
	flags.StringArrayVar(&given.BindText, "bind-text", nil, "give a variable text that needs no quoting, as `VAR=TEXT`; repeatable")
	flags.BoolVar(&given.Datalog, "datalog", false, "read the goals as Datalog: in any order, with aggregates that group")
	write := addWriteFlags(command, "say what would change, and change nothing")
	remote := addServerFlags(command)

	command.RunE = func(command *cobra.Command, args []string) error {
		if flags.Changed("if-revision") {
			given.IfRevision = ifRevision
		}
		var request transaction.Request
		var err error
		switch {
		case given.Any() && len(args) > 0:
			return errors.New("give the transaction in a file or in flags, not both")
		case given.Any():
			request, err = given.Request(write.note, write.dryRun)
		case len(args) > 0:
			request, err = transaction.Read(args[0], command.InOrStdin(), write.note, write.dryRun)
		case terminal.Is(command.InOrStdin()):
			return errors.New("give a JSON file, or flags such as --delete-where 'grant(ana, _, _)'")
		default:
			request, err = transaction.Read("-", command.InOrStdin(), write.note, write.dryRun)
		}
		if err != nil {
			return err
		}
		ctx, err := write.context()
		if err != nil {
			return err
		}
		server, err := remote.NewClient()
		if err != nil {
			return err
		}
		result, err := request.Send(ctx, server)
		if err == nil {
			err = printerFor(command).PrintTransaction(result, request.DryRun)
		}
		return diagnostic.Failure(err)
	}
	return command
}
