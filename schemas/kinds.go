package schemas

// prototypes holds one record of each type, in the order in which an epoch publishes them.
var prototypes = []Record{&Walk{}, &Rank{}, &Centrality{}, &Hitter{}, &Estimate{}, &Mover{}, &Reject{}, &Epoch{}}

// Kinds returns the kinds of output record, each of which has a topic. The last is "epochs".
func Kinds() []string {
	kinds := make([]string, len(prototypes))
	for i, record := range prototypes {
		kinds[i] = record.Kind()
	}
	return kinds
}

// Schema returns the Avro schema of one of Kinds, or for "events" that of the input. Else it is empty.
func Schema(kind string) string {
	if kind == "events" {
		return published("event").text
	}
	for _, record := range prototypes {
		if record.Kind() == kind {
			return published(record.Type()).text
		}
	}
	return ""
}

// Type returns "walk".
func (*Walk) Type() string { return "walk" }

// Kind returns "walks".
func (*Walk) Kind() string { return "walks" }

// Type returns "rank".
func (*Rank) Type() string { return "rank" }

// Kind returns "ranks".
func (*Rank) Kind() string { return "ranks" }

// Type returns "centrality".
func (*Centrality) Type() string { return "centrality" }

// Kind returns "centrality".
func (*Centrality) Kind() string { return "centrality" }

// Type returns "hitter".
func (*Hitter) Type() string { return "hitter" }

// Kind returns "hitters".
func (*Hitter) Kind() string { return "hitters" }

// Type returns "estimate".
func (*Estimate) Type() string { return "estimate" }

// Kind returns "estimates".
func (*Estimate) Kind() string { return "estimates" }

// Type returns "mover".
func (*Mover) Type() string { return "mover" }

// Kind returns "movers".
func (*Mover) Kind() string { return "movers" }

// Type returns "reject".
func (*Reject) Type() string { return "reject" }

// Kind returns "rejects".
func (*Reject) Kind() string { return "rejects" }

// Type returns "epoch".
func (*Epoch) Type() string { return "epoch" }

// Kind returns "epochs".
func (*Epoch) Kind() string { return "epochs" }
