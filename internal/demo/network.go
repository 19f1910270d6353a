package demo

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/edgewalk/edgewalk/schemas"
)

// The generated network. One account in keenEvery follows thousands, which makes it a hub.
const (
	accounts  = 6000
	keenEvery = 20

	tick           = 100 * time.Millisecond
	changesPerTick = 60

	// In each cycle of ticks the bot's puppets appear one by one, stay, and are removed with it.
	botRises, botStays, botRemoved, botCycle = 40, 180, 240, 400
	puppetsPerTick                           = 3
	bot                                      = "free_crypto_bot"
)

var handles = []string{
	"alder", "birch", "cedar", "dune", "ember", "fern", "gale", "heron", "iris", "juniper", "kestrel", "lark",
	"moss", "nettle", "otter", "pine", "quill", "reed", "sage", "thyme", "umber", "vole", "wren", "yarrow",
}

// network generates follows and unfollows. Accounts with low numbers are the popular ones.
type network struct {
	random  *rand.Rand
	follows [accounts][]int
	batch   schemas.Batch
}

func newNetwork(seed uint64) *network { return &network{random: rand.New(rand.NewPCG(seed, 0))} }

func handle(account int) string {
	if account < len(handles) {
		return handles[account]
	}
	return handles[account%len(handles)] + strconv.Itoa(account/len(handles))
}

func (n *network) run(ctx context.Context, to *sender) error {
	for account := range accounts {
		wanted := 10 + n.random.IntN(50)
		if account%keenEvery == keenEvery-1 {
			wanted = 1200 + n.random.IntN(2400)
		}
		for len(n.follows[account]) < wanted {
			n.follow(account)
		}
		if n.batch.Len() >= 20_000 {
			if err := n.flush(ctx, to); err != nil {
				return err
			}
		}
	}
	for step := 0; ; step++ {
		for range changesPerTick / 2 {
			account := n.random.IntN(accounts)
			if n.random.IntN(4) == 0 {
				account += keenEvery - 1 - account%keenEvery
			}
			n.unfollow(account)
			for before := len(n.follows[account]); len(n.follows[account]) == before; {
				n.follow(account)
			}
		}
		n.moveBot(step % botCycle)
		if err := n.flush(ctx, to); err != nil {
			return err
		}
		if err := sleep(ctx, tick); err != nil {
			return err
		}
	}
}

func (n *network) flush(ctx context.Context, to *sender) error {
	defer n.batch.Reset()
	return to.send(ctx, &n.batch)
}

func (n *network) emit(src, dst string, weight int64) {
	n.batch.Add(n.batch.Pack([]byte(src)), n.batch.Pack([]byte(dst)), weight)
}

// follow picks someone by popularity, and does nothing if the account follows them already.
func (n *network) follow(account int) {
	target := int(accounts * math.Pow(n.random.Float64(), 2.2))
	if at, found := slices.BinarySearch(n.follows[account], target); !found && target != account {
		n.follows[account] = slices.Insert(n.follows[account], at, target)
		n.emit(handle(account), handle(target), schemas.Unit)
	}
}

func (n *network) unfollow(account int) {
	at := n.random.IntN(len(n.follows[account]))
	n.emit(handle(account), handle(n.follows[account][at]), -schemas.Unit)
	n.follows[account] = slices.Delete(n.follows[account], at, at+1)
}

func (n *network) moveBot(step int) {
	link := func(puppet int, weight int64) {
		name := "puppet" + strconv.Itoa(puppet)
		n.emit(name, bot, weight)
		n.emit(bot, name, weight)
	}
	switch {
	case step >= botRises && step < botStays:
		for i := range puppetsPerTick {
			link((step-botRises)*puppetsPerTick+i, schemas.Unit)
		}
	case step == botRemoved:
		for puppet := range (botStays - botRises) * puppetsPerTick {
			link(puppet, -schemas.Unit)
		}
	}
}
