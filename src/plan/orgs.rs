//! Plans the changes to orgs. The feed creates, renames and moves orgs, and never deletes them.

use std::borrow::Cow;

use foldhash::HashMap;

use super::changes::{Change, Plan};
use super::inputs::Inputs;
use crate::model::graph::nodes_on_cycles;
use crate::model::text::{fold, quoted, suggest};
use crate::model::{FileKind, Org, OrgId, OrgRef, ProblemCode, Problems, Wanted, WantedNode};

/// The orgs that exist after the run, by folded customer id.
pub type Directory = HashMap<String, Org>;

/// The most orgs among which a suggestion is sought. Suggestions cost a pass over all orgs each.
const MOST_ORGS_SEARCHED: usize = 2_000;

/// An org that is stored, stated, or both. Stored ones come first, at their place in `Current::orgs`.
struct Node<'a> {
    customer_id: &'a str,
    stored: Option<&'a Org>,
    /// The row that states it. It is taken away when the row is rejected.
    row: Option<&'a WantedNode>,
}

/// The stored and the stated orgs together. A node is known by its index in `nodes`.
struct Tree<'a> {
    inputs: Inputs<'a>,
    nodes: Vec<Node<'a>>,
    index: HashMap<Cow<'a, str>, usize>,
    root: usize,
}

/// Adds the org changes to the plan, and returns the orgs that exist after the run.
pub fn plan<'a>(inputs: Inputs<'a>, plan: &mut Plan<'a>, problems: &mut Problems) -> Directory {
    if !inputs
        .wanted
        .files
        .iter()
        .any(|file| matches!(file.kind, FileKind::Org | FileKind::OrgRole))
    {
        return Directory::default();
    }
    let mut tree = Tree::new(inputs);
    tree.reject_misplaced_root(problems);
    loop {
        tree.reject_orphans(problems);
        if !tree.reject_cycles(problems) {
            break;
        }
    }

    let mut new_ids = (inputs.current.next_ids.org..).map(OrgId);
    let mut reference = |at: usize| {
        let node = &tree.nodes[at];
        let new = || Some(OrgRef { id: new_ids.next()?, customer_id: node.customer_id.to_owned() });
        tree.exists(at).then(|| node.stored.map(Org::reference).or_else(new)).flatten()
    };
    let references: Vec<Option<OrgRef>> = (0..tree.nodes.len()).map(&mut reference).collect();
    let mut directory = Directory::default();
    for (at, (node, reference)) in tree.nodes.iter().zip(&references).enumerate() {
        let Some(OrgRef { id, customer_id }) = reference.clone() else { continue };
        if node.row.is_some() || node.stored.is_none() {
            let parent = tree.parent(at).and_then(|parent| references[parent].clone());
            let name = node.row.map_or(node.customer_id, |row| &row.title).to_owned();
            let after = Org {
                id,
                customer_id,
                name,
                feed_parent_id: parent.as_ref().map(|org| org.id),
                parent,
            };
            directory.insert(fold(&after.customer_id).into_owned(), after.clone());
            plan.orgs.extend(Change::between(node.stored, Some(after)));
        } else {
            directory
                .extend(node.stored.map(|org| (fold(&org.customer_id).into_owned(), org.clone())));
        }
    }
    directory
}

pub fn reject_unknown_parent<'a>(
    wanted: &Wanted,
    row: &WantedNode,
    known: impl Iterator<Item = &'a str>,
    problems: &mut Problems,
) {
    problems.reject(ProblemCode::UnknownOrg, wanted.link_cell(row.location), &row.parent, || {
        format!(
            "The org {} does not exist{} Nothing is moved. Add that org to org.csv, or name \
             another parent.",
            quoted(&row.parent),
            suggest(&row.parent, known.take(MOST_ORGS_SEARCHED)),
        )
    });
}

impl<'a> Tree<'a> {
    fn new(inputs: Inputs<'a>) -> Self {
        let stored =
            |org: &'a Org| Node { customer_id: &org.customer_id, stored: Some(org), row: None };
        let nodes: Vec<Node<'a>> = inputs.current.orgs.iter().map(stored).collect();
        let index =
            nodes.iter().enumerate().map(|(at, node)| (fold(node.customer_id), at)).collect();
        let mut tree = Self { inputs, nodes, index, root: 0 };
        tree.root = tree.node(inputs.settings.org.root.as_str());
        for row in &inputs.wanted.orgs {
            let at = tree.node(&row.customer_id);
            tree.nodes[at].row = Some(row);
        }
        tree
    }

    fn node(&mut self, customer_id: &'a str) -> usize {
        *self.index.entry(fold(customer_id)).or_insert_with(|| {
            self.nodes.push(Node { customer_id, stored: None, row: None });
            self.nodes.len() - 1
        })
    }

    fn exists(&self, at: usize) -> bool {
        at == self.root || self.nodes[at].stored.is_some() || self.nodes[at].row.is_some()
    }

    fn stored_parent(&self, at: usize) -> Option<usize> {
        self.inputs.current.org_position(self.nodes[at].stored?.parent_id()?)
    }

    fn parent(&self, at: usize) -> Option<usize> {
        match self.nodes[at].row {
            Some(_) if at == self.root => None,
            Some(row) => self.index.get(&fold(&row.parent)).copied(),
            None => self.stored_parent(at),
        }
    }

    fn reject_misplaced_root(&mut self, problems: &mut Problems) {
        let root = &mut self.nodes[self.root];
        let has_parent = |row: &mut &WantedNode| {
            !row.parent.is_empty() && fold(&row.parent) != fold(&row.customer_id)
        };
        if let Some(row) = root.row.take_if(has_parent) {
            problems.reject(
                ProblemCode::OrgCycle,
                self.inputs.wanted.link_cell(row.location),
                &row.parent,
                || {
                    format!(
                        "{} is the root (org.root) and cannot move. Leave its parent empty.",
                        quoted(&row.customer_id)
                    )
                },
            );
        }
    }

    /// Rejects the rows whose parent does not exist. Rejecting a new org also orphans the rows
    /// below it.
    fn reject_orphans(&mut self, problems: &mut Problems) {
        let mut children = vec![Vec::new(); self.nodes.len()];
        let mut orphans = Vec::new();
        for at in (0..self.nodes.len())
            .rev()
            .filter(|at| *at != self.root && self.nodes[*at].row.is_some())
        {
            match self.parent(at).filter(|parent| self.exists(*parent)) {
                Some(parent) => children[parent].push(at),
                None => orphans.push(at),
            }
        }
        while let Some(at) = orphans.pop() {
            let Some(row) = self.nodes[at].row.take() else { continue };
            let known = (0..self.nodes.len()).filter(|other| *other != at && self.exists(*other));
            reject_unknown_parent(
                self.inputs.wanted,
                row,
                known.map(|other| self.nodes[other].customer_id),
                problems,
            );
            if !self.exists(at) {
                orphans.append(&mut children[at]);
            }
        }
    }

    /// Rejects the moves that would make a cycle. Returns whether there were any.
    fn reject_cycles(&mut self, problems: &mut Problems) -> bool {
        let mut moves = nodes_on_cycles(self.nodes.len(), |at| self.parent(at));
        moves.retain(|at| self.parent(*at) != self.stored_parent(*at));
        for row in moves.iter().filter_map(|at| self.nodes[*at].row.take()) {
            problems.reject(
                ProblemCode::OrgCycle,
                self.inputs.wanted.link_cell(row.location),
                &row.parent,
                || row.describe_cycle(),
            );
        }
        !moves.is_empty()
    }
}
