package httpapi

import (
	"mime"
	"net/http"
	"strconv"
	"strings"
)

// negotiate returns the offered media type that the request's Accept headers
// rank highest, and marks the reply as one that varies with them.
//
// The offers are in the server's order of preference. If the client accepts none of them, the
// result is the first offer that it has not excluded with q=0, or else the first offer.
// RFC 9110, section 12.5.1, allows a server to do so instead of replying with status 406.
func negotiate(w http.ResponseWriter, r *http.Request, offers []string) string {
	w.Header().Add("Vary", "Accept")
	ranges := strings.Split(strings.Join(r.Header.Values("Accept"), ","), ",")
	best := offers[0]
	bestRank := rankOf(best, ranges)
	for _, offer := range offers[1:] {
		if rank := rankOf(offer, ranges); rank.exceeds(bestRank) {
			best = offer
			bestRank = rank
		}
	}
	return best
}

// acceptRank is what an Accept header says of one media type. It is zero if no range matches the type.
type acceptRank struct {
	quality     float64
	specificity int // 1 for */*, 2 for type/*, 3 for type/subtype
	position    int // the index of the matching range in the header
}

// rankOf takes the rank from the most specific range that matches the offer.
func rankOf(offer string, ranges []string) acceptRank {
	kind, _, _ := strings.Cut(offer, "/")
	var rank acceptRank
	for position, mediaRange := range ranges {
		specificity := 0
		switch mediaType(mediaRange) {
		case "*/*":
			specificity = 1
		case kind + "/*":
			specificity = 2
		case offer:
			specificity = 3
		}
		if specificity > rank.specificity {
			rank = acceptRank{quality(mediaRange), specificity, position}
		}
	}
	return rank
}

// exceeds reports whether the client prefers a media type of rank a to one of rank b.
func (a acceptRank) exceeds(b acceptRank) bool {
	switch {
	case a.quality != b.quality:
		return a.quality > b.quality
	case a.quality == 0:
		// A type that is not mentioned is better than one that is ruled out.
		return a.specificity == 0 && b.specificity > 0
	case a.specificity != b.specificity:
		return a.specificity > b.specificity
	}
	return a.position < b.position
}

// quality returns the q parameter of a media range, or 1 if it has no valid one.
func quality(mediaRange string) float64 {
	if _, parameters, err := mime.ParseMediaType(mediaRange); err == nil {
		if q, err := strconv.ParseFloat(parameters["q"], 64); err == nil && q >= 0 && q <= 1 {
			return q
		}
	}
	return 1
}
