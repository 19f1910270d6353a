package web

import (
	"slices"
	"strings"

	"github.com/edgewalk/edgewalk/schemas"
)

const (
	historyEpochs = 60
	// historyRanks is deeper than the page's table, so that a newcomer to it arrives with a past.
	historyRanks  = 200
	recentRejects = 20
	excerptBytes  = 200
)

// view is a snapshot with what is remembered of earlier ones. It keeps none of their graphs alive.
type view struct {
	*Snapshot
	lookups *lookups
	// history is oldest first, and ends with this epoch. rejects are newest first.
	history []moment
	rejects []rejectJSON
}

// moment is what the page's small charts need of one epoch.
type moment struct {
	Epoch      int64   `json:"epoch"`
	Time       int64   `json:"time"`
	Events     int64   `json:"events"`
	ErrorBound float64 `json:"error_bound"`
	Passes     int64   `json:"passes"`
	StateBytes int64   `json:"state_bytes"`
	ranks      map[string]rankJSON
	movers     []moverJSON
}

func newView(snapshot *Snapshot, previous *view) *view {
	if previous == nil {
		previous = &view{}
	}
	v := &view{Snapshot: snapshot, lookups: newLookups(snapshot.Graph)}

	epoch := &snapshot.Epoch
	now := moment{epoch.Epoch, epoch.Time, epoch.Events, epoch.ErrorBound, epoch.Passes, epoch.StateBytes, map[string]rankJSON{},
		largestMoves(convert(snapshot.Movers, newMoverJSON))}
	for _, rank := range first(snapshot.Ranks, historyRanks) {
		now.ranks[rank.Vertex] = newRankJSON(rank)
	}
	earlier := slices.DeleteFunc(slices.Clone(previous.history), func(m moment) bool { return m.Epoch >= now.Epoch })
	v.history = append(last(earlier, historyEpochs-1), now)

	for _, r := range slices.Backward(last(snapshot.Rejects, recentRejects)) {
		v.rejects = append(v.rejects, newRejectJSON(r))
	}
	v.rejects = recent(v.rejects, previous.rejects, recentRejects)
	return v
}

func newRejectJSON(r schemas.Reject) rejectJSON {
	excerpt := strings.ToValidUTF8(string(first(r.Original, excerptBytes)), "\uFFFD")
	return rejectJSON{r.Topic, r.Partition, r.Offset, r.Reason, r.Size, excerpt}
}

// recent appends to fresh the older items that it lacks, up to limit in all.
func recent[T comparable](fresh, older []T, limit int) []T {
	for _, item := range older {
		if len(fresh) < limit && !slices.Contains(fresh, item) {
			fresh = append(fresh, item)
		}
	}
	return fresh
}

func first[T any](list []T, count int) []T { return list[:min(count, len(list))] }

func last[T any](list []T, count int) []T { return list[max(0, len(list)-count):] }

// convert maps a list. The result is never nil, so that its JSON is [] rather than null.
func convert[From, To any](list []From, each func(From) To) []To {
	converted := make([]To, len(list))
	for i, item := range list {
		converted[i] = each(item)
	}
	return converted
}

func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
