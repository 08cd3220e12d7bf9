package session

import (
	"cmp"
	"context"
	"time"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
)

// A page is a stretch of all the answers of a query, sorted into an order that does not depend on
// how they were found. Its cursor has all that is needed to find them again, so the PageCache only
// saves work. The cursor also has a digest of the answers before it, which catches the queries
// whose very answers depend on the order of evaluation.

func (r Request) isPaged() bool { return r.PageSize != 0 || r.Cursor != "" }

// page returns the page of answers that a request asks for.
func (e *Evaluator) page(ctx context.Context, request Request) (apitypes.Summary, Answers, error) {
	if request.PageSize < 0 {
		return apitypes.Summary{}, Answers{}, fault.New(fault.BadRequest, "the page size is %d; it must be 1 or more", request.PageSize)
	}
	var all *sortedAnswers
	var at cursor
	var err error
	if request.Cursor == "" {
		all, at, err = e.startPages(ctx, request)
	} else {
		all, at, err = e.resumePages(ctx, request)
	}
	if err != nil {
		return apitypes.Summary{}, Answers{}, err
	}
	summary := all.summary
	if request.Cursor != "" {
		summary = apitypes.Summary{Truth: summary.Truth, Vars: summary.Vars, Revision: summary.Revision}
	}
	summary.Vars = append([]string{}, summary.Vars...)

	total := all.answers.count
	if request.Limit > 0 {
		total = min(total, request.Limit)
	}
	at.PageSize = cmp.Or(uint64(request.PageSize), at.PageSize)
	first := min(int(at.Position), total)
	summary.Count = int(min(at.PageSize, uint64(total-first)))
	end := first + summary.Count
	if end < total {
		at.Position, at.Delivered = uint64(end), all.digests[end]
		summary.Cursor = at.String()
		e.Pages.add(at.Source, all)
	} else {
		summary.Truncated = total < all.answers.count
		e.Pages.remove(at.Source)
	}
	return summary, all.slice(first, end), nil
}

func (e *Evaluator) startPages(ctx context.Context, request Request) (all *sortedAnswers, at cursor, err error) {
	err = e.Read(ctx, request.AsOf, request.Now, func(view *View) error {
		at.Source = newPageSource(request, view)
		all, err = view.sortedAnswers(ctx, request)
		return err
	})
	return all, at, err
}

func (e *Evaluator) resumePages(ctx context.Context, request Request) (all *sortedAnswers, at cursor, err error) {
	at, err = parseCursor(request.Cursor)
	if err != nil {
		return nil, at, err
	}
	source := at.Source
	if source.Request != requestDigest(request) {
		return nil, at, fault.New(fault.BadRequest, "the cursor belongs to another query; send it with the same query, "+
			"bindings, assume, assume_deleted, datalog, limit, as_of and now as for the first page")
	}
	errReplaced := fault.New(fault.Gone, "the cursor is for a revision %d that this database does not have, because it has been "+
		"restored or is another one; start again from the first page", source.Revision)
	request.Profile = false
	opened := false
	// Even cached answers need their revision to be readable: what history has forgotten must not be served.
	err = e.Read(ctx, &apitypes.Moment{Revision: source.Revision}, time.Unix(source.NowSeconds, int64(source.NowNanos)), func(view *View) error {
		opened = true
		if view.Snapshot.Moment().Time.UnixMicro() != source.RevisionMicros {
			return errReplaced
		}
		all = e.Pages.get(source)
		if all != nil && all.continues(at) {
			return nil
		}
		all, err = view.sortedAnswers(ctx, request)
		return err
	})
	switch {
	case err == nil && !all.continues(at):
		err = fault.New(fault.Gone, "the query was evaluated again and began with other answers, as one may that takes whichever "+
			"solutions come first; give its limit/2, once/1 or order_by/2 an order without ties, and start again from the first page")
	case err == nil || opened:
	case fault.From(err).Code == fault.BadRequest: // the revision is later than the latest
		err = errReplaced
	case fault.From(err).Code == fault.Gone:
		err = fault.New(fault.Gone, "the cursor has expired, so start again from the first page: %w", err)
	}
	return all, at, err
}

// queryPage is Query for a request that asks for a page.
func (e *Evaluator) queryPage(ctx context.Context, request Request, each AnswerFunc) (apitypes.Summary, Answers, error) {
	summary, answers, err := e.page(ctx, request)
	if err != nil || each == nil {
		return summary, answers, err
	}
	for answer := range answers.All() {
		if err := cmp.Or(meter.Stopped(ctx), each(summary.Vars, answer)); err != nil {
			return apitypes.Summary{}, Answers{}, fault.From(err)
		}
	}
	return summary, Answers{}, nil
}
