package cluster

import (
	"reflect"
	"testing"

	"github.com/edgewalk/edgewalk/consumer"
	"github.com/edgewalk/edgewalk/internal/cluster/logs"
	"github.com/edgewalk/edgewalk/internal/kafkatest"
	"github.com/edgewalk/edgewalk/schemas"
)

func TestVersion1OfTheLedgerIsRead(t *testing.T) {
	got := &ledger{progress: map[int32]progress{}, snapshots: map[int32]snapshot{}}
	for key, value := range map[string]string{
		"mark": "m",
		"charter": `{"session":7,"settings":{"input.window":"0s"},"topic_ids":{"p.cluster-state":"ab"},"replaces":2,` +
			`"recount":{"offsets":[{"Topic":"edges","TopicID":"cd","Partition":3,"Offset":7}],"records":6}}`,
		"progress/3": `{"cut":{"cluster_id":"c","positions":[{"topic":"edges","topic_id":"cd","partition":3,"start":1,"next":9,"records":8,"fingerprint":5}]},` +
			`"events":7,"rejected":1,"beyond":2,"begun":["edges"],"newest":1000,"window":1200,"emitted":4,"truncated":true}`,
		"snapshot/11": `{"span":{"first":2,"last":4},"records":3,"bytes":99,"tail":6}`,
	} {
		must(t, got.read(key, []byte("\x01"+value)))
	}
	position := consumer.Position{Topic: "edges", TopicID: "cd", Partition: 3, Start: 1, Next: 9, Records: 8, Fingerprint: 5}
	want := &ledger{
		charter: &charter{
			Session: 7, Settings: map[string]string{"input.window": "0s"}, TopicIDs: map[string]string{"p.cluster-state": "ab"}, Replaces: 2,
			Recount: &recount{Offsets: []schemas.Offset{{Topic: "edges", TopicID: "cd", Partition: 3, Offset: 7}}, Records: 6},
		},
		progress: map[int32]progress{3: {
			Cut: consumer.Cut{ClusterID: "c", Positions: []consumer.Position{position}}, Events: 7, Rejected: 1, Beyond: 2,
			Begun: []string{"edges"}, Newest: 1000, Window: 1200, Emitted: 4, Truncated: true,
		}},
		snapshots: map[int32]snapshot{11: {Span: logs.Span{First: 2, Last: 4}, Records: 3, Bytes: 99, Tail: 6}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%+v, not %+v", got, want)
	}
	kafkatest.MustSay(t, got.read("charter", []byte("\x02{}")), "newer release")
}
