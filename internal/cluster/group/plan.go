package group

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/internal/cluster/wire"
)

// application is what a member says when it joins.
type application struct {
	Name    string `json:"name"`
	Started int64  `json:"started"`
	// Admitted is set once the group has accepted its settings.
	Admitted bool              `json:"admitted"`
	Shares   int               `json:"shares"`
	Held     []int32           `json:"held"`
	Settings map[string]string `json:"settings"`
	// Joins makes each application differ from the last, or Kafka would not rebalance for it.
	Joins int `json:"joins"`

	memberID string
}

// Plan is the outcome of a rebalance. Every member gets the whole of it.
type Plan struct {
	// ID tells this session's mail from any other's.
	ID uint64 `json:"id"`
	// Workers names the members that have shares. The first publishes.
	Workers []string `json:"workers"`
	// Owners has the worker of each share.
	Owners []int `json:"owners"`
	// Self is this member's place in Workers, or -1.
	Self int `json:"self"`
	// Settings is set only for a member that is turned away, and holds the group's.
	Settings map[string]string `json:"settings,omitempty"`
}

// Shares returns a worker's shares, in rising order.
func (p *Plan) Shares(worker int) (shares []int32) {
	for share, owner := range p.Owners {
		if owner == worker {
			shares = append(shares, int32(share))
		}
	}
	return shares
}

// plans returns each member's plan. The settings of the senior member are the group's.
func plans(members []application) map[string]Plan {
	slices.SortFunc(members, func(a, b application) int {
		if a.Admitted != b.Admitted {
			return map[bool]int{true: -1, false: 1}[a.Admitted]
		}
		return cmp.Or(cmp.Compare(a.Started, b.Started), cmp.Compare(a.memberID, b.memberID))
	})
	senior, all := members[0], map[string]Plan{}
	var workers []application
	plan := Plan{ID: rand.Uint64()}
	for _, member := range members {
		switch {
		case !maps.Equal(member.Settings, senior.Settings):
			all[member.memberID] = Plan{Self: -1, Settings: senior.Settings}
		case len(workers) == senior.Shares:
			all[member.memberID] = Plan{Self: -1}
		default:
			workers, plan.Workers = append(workers, member), append(plan.Workers, member.Name)
		}
	}
	plan.Owners = shareOut(workers, senior.Shares)
	for i, worker := range workers {
		plan.Self = i
		all[worker.memberID] = plan
	}
	return all
}

// shareOut is even. A worker that only gains shares keeps its state, so those that were held stay
// where they are if all can. Otherwise they are dealt in turn, which spreads the input's partitions too.
func shareOut(workers []application, shares int) []int {
	owners, loads := slices.Repeat([]int{-1}, shares), make([]int, len(workers))
	for i, worker := range workers {
		for _, share := range worker.Held {
			if share >= 0 && int(share) < shares && owners[share] < 0 {
				owners[share] = i
				loads[i]++
			}
		}
	}
	for share := range owners {
		if owners[share] < 0 {
			owners[share] = slices.Index(loads, slices.Min(loads))
			loads[owners[share]]++
		}
	}
	if slices.Max(loads)-slices.Min(loads) > 1 {
		for share := range owners {
			owners[share] = share % len(workers)
		}
	}
	return owners
}

// balancer carries applications and plans as the user data of Kafka's consumer protocol.
type balancer struct {
	member *Member
	topic  string
}

// ProtocolName implements kgo.GroupBalancer.
func (balancer) ProtocolName() string { return "edgewalk" }

// IsCooperative implements kgo.GroupBalancer.
func (balancer) IsCooperative() bool { return false }

// JoinGroupMetadata implements kgo.GroupBalancer.
func (b balancer) JoinGroupMetadata(topics []string, _ map[string][]int32, _ int32) []byte {
	b.member.mutex.Lock()
	defer b.member.mutex.Unlock()
	b.member.application.Joins++
	metadata := kmsg.NewConsumerMemberMetadata()
	metadata.Topics = topics
	metadata.UserData, _ = wire.Marshal(b.member.application) // Numbers and text cannot fail.
	return metadata.AppendTo(nil)
}

// ParseSyncAssignment implements kgo.GroupBalancer.
func (b balancer) ParseSyncAssignment(data []byte) (map[string][]int32, error) {
	var assignment kmsg.ConsumerMemberAssignment
	var plan Plan
	if err := assignment.ReadFrom(data); err != nil {
		return nil, err
	} else if err := wire.Unmarshal(assignment.UserData, &plan); err != nil {
		b.member.refuse(err)
		return nil, err
	}
	b.member.mutex.Lock()
	defer b.member.mutex.Unlock()
	b.member.plan = plan
	return kgo.ParseConsumerSyncAssignment(data)
}

// MemberBalancer implements kgo.GroupBalancer.
func (b balancer) MemberBalancer(members []kmsg.JoinGroupResponseMember) (kgo.GroupMemberBalancer, map[string]struct{}, error) {
	applications := make([]application, len(members))
	for i, member := range members {
		var metadata kmsg.ConsumerMemberMetadata
		if metadata.ReadFrom(member.ProtocolMetadata) != nil || wire.Unmarshal(metadata.UserData, &applications[i]) != nil {
			// A member of another release has no settings that could agree.
			applications[i] = application{Started: 1<<63 - 1}
		}
		applications[i].memberID = member.MemberID
	}
	var all assignments
	for memberID, plan := range plans(applications) {
		assignment := kmsg.NewConsumerMemberAssignment()
		if shares := plan.Shares(plan.Self); len(shares) > 0 {
			assignment.Topics = []kmsg.ConsumerMemberAssignmentTopic{{Topic: b.topic, Partitions: shares}}
		}
		assignment.UserData, _ = wire.Marshal(plan) // Numbers and text cannot fail.
		all = append(all, kmsg.SyncGroupRequestGroupAssignment{MemberID: memberID, MemberAssignment: assignment.AppendTo(nil)})
	}
	return all, map[string]struct{}{b.topic: {}}, nil
}

type assignments []kmsg.SyncGroupRequestGroupAssignment

// Balance implements kgo.GroupMemberBalancer.
func (a assignments) Balance(map[string]int32) kgo.IntoSyncAssignment { return a }

// IntoSyncAssignment implements kgo.IntoSyncAssignment.
func (a assignments) IntoSyncAssignment() []kmsg.SyncGroupRequestGroupAssignment { return a }
