package group

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/edgewalk/edgewalk/internal/cluster/wire"
)

func TestSharesStayEvenAndSurvivorsKeepTheirs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var members []application
	for step := range 500 {
		died := len(members) > 1 && random.IntN(15) < len(members)
		if died {
			i := random.IntN(len(members))
			members = slices.Delete(members, i, i+1)
		} else {
			members = append(members, application{Started: int64(step), Shares: 12, memberID: strconv.Itoa(step)})
		}
		all := plans(members)
		owned, workers := 0, min(len(members), 12)
		for i := range members {
			m := &members[i]
			plan := all[m.memberID]
			shares := plan.Shares(plan.Self)
			if plan.Self >= 0 && (len(shares) < 12/workers || len(shares) > (11+workers)/workers) {
				t.Fatalf("one of %d workers has the shares %v", workers, shares)
			}
			if died && slices.ContainsFunc(m.Held, func(share int32) bool { return !slices.Contains(shares, share) }) {
				t.Fatalf("another's death turned the shares %v into %v", m.Held, shares)
			}
			m.Held, m.Admitted, owned = shares, true, owned+len(shares)
		}
		if owned != 12 {
			t.Fatalf("%d shares have an owner", owned)
		}
	}
}

func TestANewcomerWithOtherSettingsIsTurnedAwayWhateverItsClock(t *testing.T) {
	all := plans([]application{
		{memberID: "new", Started: 1, Shares: 2, Settings: map[string]string{"seed": "2"}},
		{memberID: "old", Started: 9, Shares: 2, Settings: map[string]string{"seed": "1"}, Admitted: true},
	})
	if old, fresh := all["old"], all["new"]; len(old.Shares(old.Self)) != 2 || fresh.Self != -1 || fresh.Settings["seed"] != "1" {
		t.Fatalf("%+v", all)
	}
}

func TestVersion1OfWhatMembersTellEachOther(t *testing.T) {
	for fixture, want := range map[string]any{
		"\x01" + `{"name":"a/1","started":2,"admitted":true,"shares":3,"held":[1],"settings":{"seed":"1"},"joins":4}`: &application{
			Name: "a/1", Started: 2, Admitted: true, Shares: 3, Held: []int32{1}, Settings: map[string]string{"seed": "1"}, Joins: 4,
		},
		"\x01" + `{"id":18446744073709551615,"workers":["a/1"],"owners":[0,0],"self":-1,"settings":{"seed":"1"}}`: &Plan{
			ID: 1<<64 - 1, Workers: []string{"a/1"}, Owners: []int{0, 0}, Self: -1, Settings: map[string]string{"seed": "1"},
		},
	} {
		got := reflect.New(reflect.TypeOf(want).Elem()).Interface()
		if err := wire.Unmarshal([]byte(fixture), got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q reads as %+v: %v", fixture, got, err)
		}
	}
}
