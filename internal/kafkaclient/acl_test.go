package kafkaclient_test

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/edgewalk/edgewalk/internal/kafkatest"
)

func allow(operation kmsg.ACLOperation, resource kmsg.ACLResourceType, name string, pattern kmsg.ACLResourcePatternType) kfake.ACL {
	return kfake.ACL{Operation: operation, Resource: resource, Name: name, Pattern: pattern, Allow: true}
}

const (
	read, write, create         = kmsg.ACLOperationRead, kmsg.ACLOperationWrite, kmsg.ACLOperationCreate
	topic, group, transactional = kmsg.ACLResourceTypeTopic, kmsg.ACLResourceTypeGroup, kmsg.ACLResourceTypeTransactionalId
	literal, prefixed           = kmsg.ACLResourcePatternTypeLiteral, kmsg.ACLResourcePatternTypePrefixed
)

// needs is the table in docs/kafka.md, less the rows that a command can do without.
var needs = map[string][]kfake.ACL{
	"load": {
		allow(create, topic, "in", literal), allow(write, topic, "in", literal),
		allow(create, topic, "in.loads", literal), allow(read, topic, "in.loads", literal), allow(write, topic, "in.loads", literal),
		allow(write, transactional, "in.loads.", prefixed),
	},
	"run": {
		allow(read, topic, "in", literal),
		allow(create, topic, "out.", prefixed), allow(read, topic, "out.", prefixed), allow(write, topic, "out.", prefixed),
		allow(write, transactional, "out.publisher", literal), allow(read, group, "out.publisher", literal),
	},
	"tail": {allow(read, topic, "out.", prefixed)},
}

// asThreeUsers runs each command as a user of its own, and returns the first failure.
func asThreeUsers(t *testing.T, grants func(command string) []kfake.ACL) error {
	options := []kfake.Opt{kfake.EnableSASL(), kfake.EnableACLs(), kfake.Superuser("PLAIN", "admin", secret)}
	for command := range needs {
		options = append(options, kfake.User("PLAIN", command, secret, grants(command)...))
	}
	c := kafkatest.Fake(t, options...)
	as := func(name string) user {
		return newUser(t, c, "--input.topics=in", "--output.prefix=out",
			"--kafka.sasl.mechanism=plain", "--kafka.sasl.username", name, "--kafka.sasl.password", secret)
	}
	// Only the second load has a ledger to read.
	if err := cmp.Or(as("load").load(), as("load").load()); err != nil {
		return fmt.Errorf("load failed: %w", err)
	}
	if err := as("run").run(); err != nil {
		return fmt.Errorf("run failed: %w", err)
	}
	if err := as("tail").tail(io.Discard); err != nil {
		return fmt.Errorf("tail failed: %w", err)
	}
	return nil
}

func TestTheDocumentedACLsAreEnough(t *testing.T) {
	t.Parallel()
	must(t, asThreeUsers(t, func(command string) []kfake.ACL { return needs[command] }))
}

func TestEachMissingACLIsNamed(t *testing.T) {
	for lacking, acls := range needs {
		for i, acl := range acls {
			t.Run(fmt.Sprint(lacking, " ", acl.Operation, " ", acl.Resource, " ", acl.Name), func(t *testing.T) {
				t.Parallel()
				mustSay(t, asThreeUsers(t, func(command string) []kfake.ACL {
					if command == lacking {
						return slices.Delete(slices.Clone(acls), i, i+1)
					}
					return needs[command]
				}), lacking+" failed", "not authorised")
			})
		}
	}
}
