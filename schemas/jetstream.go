package schemas

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/edgewalk/edgewalk/schemas/internal/field"
)

// jetstream holds the fields of an event from Bluesky's Jetstream. A row is one record of one
// account, because that is all that a delete names.
type jetstream struct {
	wantedCollection            string
	kind, collection, operation *field.Value
	did, recordKey              *field.Value
	edge                        *row
	// subjectURI stands in for a subject that is a reference to a record, as a like's is.
	subjectURI *field.Value
	// chosenTarget says that a setting names the target, which only some records may have, as replies do.
	chosenTarget bool
}

func newJetstream(wanted *field.Selection, fields Fields, collection string) *jetstream {
	chosenTarget := fields.Dst != ""
	fields.Src, fields.Dst = cmp.Or(fields.Src, "did"), cmp.Or(fields.Dst, "commit.record.subject")
	return &jetstream{
		wantedCollection: collection,
		chosenTarget:     chosenTarget,
		did:              wanted.Want("did"),
		kind:             wanted.Want("kind"),
		collection:       wanted.Want("commit", "collection"),
		operation:        wanted.Want("commit", "operation"),
		recordKey:        wanted.Want("commit", "rkey"),
		edge:             newRow(wanted, fields),
		subjectURI:       wanted.WantDotted(nil, fields.Dst+".uri"),
	}
}

func (d *Decoder) addCommit(b *Batch) error {
	j := d.commits
	switch {
	case j.kind.Kind != field.Text:
		return errors.New("the record is no Jetstream event: it has no kind")
	case !j.kind.Is("commit"):
		return ErrPassedOver
	case j.collection.Kind != field.Text:
		return errors.New("the commit has no collection")
	case !j.collection.Is(j.wantedCollection):
		return ErrPassedOver
	case j.did.Kind != field.Text || j.recordKey.Kind != field.Text:
		return errors.New("the commit lacks its did or its rkey")
	}
	start := len(b.Text)
	b.Text = append(append(append(b.Text, j.did.Bytes...), '/'), j.recordKey.Bytes...)
	name := b.closeName(start)
	if j.operation.Is("delete") {
		b.AddRow(Remove, name, 0, 0, 0)
		return nil
	}
	if !j.operation.Is("create") && !j.operation.Is("update") {
		return fmt.Errorf("the commit's operation %s is none of create, update and delete", describe(j.operation))
	}
	if j.subjectURI.Present() {
		*j.edge.dst.Value = *j.subjectURI
	}
	if target := &j.edge.dst; j.chosenTarget && target.Kind == field.Missing {
		if !target.lacked {
			d.noticeLack(target)
		}
		if j.operation.Is("create") {
			return ErrPassedOver
		}
		b.AddRow(Remove, name, 0, 0, 0)
		return nil
	}
	src, dst, err := d.packEnds(b, j.edge)
	if err != nil {
		return err
	}
	weight, err := d.weightOf(&j.edge.weight)
	if err == nil {
		b.setRow(name, src, dst, weight)
	}
	return err
}
