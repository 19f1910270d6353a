package demo

import (
	"context"
	"fmt"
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
	bot                                      = "crypto_bot"

	// Early in each cycle one account is in fashion, and draws one follow in fashionShare.
	fashionEnds, fashionShare = 150, 5

	// Some accounts reply to a friend, which repeats an edge. Older replies are deleted.
	talkers, keptReplies = 60, 600

	// brokenEvery is the ticks between records that lack a target.
	brokenEvery = 150
)

var handles = []string{
	"alder", "birch", "cedar", "dune", "ember", "fern", "gale", "heron", "iris", "juniper", "kestrel", "lark",
	"moss", "nettle", "otter", "pine", "quill", "reed", "sage", "thyme", "umber", "vole", "wren", "yarrow",
}

// network generates follows and unfollows. Accounts with low numbers are the popular ones, and
// those that share a handle are a circle, who often follow each other.
type network struct {
	random  *rand.Rand
	follows [accounts][]int
	// fashionable is 0 while no account is.
	fashionable int
	// replies has the author of each reply that stands, oldest first.
	replies []int
	batch   schemas.Batch
}

func newNetwork(seed uint64) *network { return &network{random: rand.New(rand.NewPCG(seed, 0))} }

func handle(account int) string {
	if account < len(handles) {
		return handles[account]
	}
	return handles[account%len(handles)] + strconv.Itoa(account/len(handles))
}

// found sends the follows that the network starts with.
func (n *network) found(ctx context.Context, to *sender) error {
	for range keptReplies {
		n.reply()
	}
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
	return n.flush(ctx, to)
}

func (n *network) run(ctx context.Context, to *sender) error {
	for step := 0; ; step++ {
		switch step % botCycle {
		case 0:
			n.fashionable = len(handles) + n.random.IntN(accounts/10)
		case fashionEnds:
			n.fashionable = 0
		}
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
		n.reply()
		n.moveBot(step % botCycle)
		if step%brokenEvery == brokenEvery/2 {
			if err := to.sendRaw(ctx, fmt.Appendf(nil, `{"op":"insert","src":%q}`, handle(n.random.IntN(accounts)))); err != nil {
				return err
			}
		}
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
	switch {
	case n.fashionable != 0 && n.random.IntN(fashionShare) == 0:
		target = n.fashionable
	case n.random.IntN(3) == 0:
		circle := len(handles)
		target = n.random.IntN(accounts/circle)*circle + account%circle
	}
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

func (n *network) reply() {
	emit := func(author int, weight int64) { n.emit(handle(author), handle(author+len(handles)), weight) }
	author := keenEvery * (10 + int(talkers*math.Pow(n.random.Float64(), 2))) // never a keen account
	emit(author, schemas.Unit)
	if n.replies = append(n.replies, author); len(n.replies) > keptReplies {
		emit(n.replies[0], -schemas.Unit)
		n.replies = n.replies[1:]
	}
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
