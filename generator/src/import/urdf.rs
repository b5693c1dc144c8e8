//! The links and joints of a URDF file, each with its place.
//!
//! `urdf-rs` keeps no places and refuses a whole file for a fault in a mesh, so it is given one joint at a time.

use roxmltree::{Document, Node, ParsingOptions};
use urdf_rs::JointType;

use crate::error::{Error, Errors, Result, Source, Span};
use crate::text;

/// The elements of a joint that say how it moves, each with an example.
const PARTS: [(&str, &str); 4] = [
    ("origin", r#"<origin xyz="0 0 0.1" rpy="0 0 0"/>"#),
    ("axis", r#"<axis xyz="0 0 1"/>"#),
    ("limit", r#"<limit lower="-1.5" upper="1.5" effort="10" velocity="1"/>"#),
    ("mimic", r#"<mimic joint="other"/>"#),
];
/// No length, angle or axis is larger, whatever the unit.
const LARGEST: f64 = 1e9;
/// The parser recurses into elements.
const DEEPEST: isize = 256;
const MOST_UNDECLARED_PREFIXES: usize = 16;

pub(super) struct Joint {
    pub(super) urdf: urdf_rs::Joint,
    /// Of its opening tag.
    pub(super) span: Span,
}

impl Joint {
    pub(super) fn moves(&self) -> bool {
        self.urdf.joint_type != JointType::Fixed
    }
}

/// A forest: no link is the child of two joints, or its own descendant.
pub(super) struct Robot {
    pub(super) source: Source,
    pub(super) name: String,
    pub(super) links: Vec<String>,
    pub(super) joints: Vec<Joint>,
}

impl Robot {
    pub(super) fn read(source: Source) -> Result<Self> {
        let text = well_formed(&source)?;
        let document = parse(&text).map_err(|cause| malformed(&source, &cause))?;
        let root = document.root_element();
        if !root.has_tag_name("robot") {
            let message = format!("this is no URDF: it holds a `{}`, not a `robot`", root.tag_name().name());
            return Err(Error::at(&source, tag(root), message).help("export the model as URDF"));
        }
        refuse_xacro(&source, root)?;
        let elements = |name| root.children().filter(move |node| node.has_tag_name(name));
        let name = |node: Node| node.attribute("name").unwrap_or_default().to_owned();
        let mut robot = Self {
            name: name(root),
            links: elements("link").map(name).collect(),
            joints: Vec::new(),
            source,
        };
        let mut errors = Errors::default();
        for element in elements("joint") {
            errors.keep(joint(&robot.source, element).and_then(|joint| robot.add(joint)));
        }
        errors.finish().map(|()| robot)
    }

    fn add(&mut self, joint: Joint) -> Result<()> {
        let error = |message: String| Error::at(&self.source, joint.span, message);
        let urdf_rs::Joint { name, parent, child, .. } = &joint.urdf;
        if let Some(link) = [&parent.link, &child.link].into_iter().find(|link| !self.links.contains(link)) {
            let advice = text::closest(link, self.links.iter().map(String::as_str)).map_or_else(
                || format!("add `<link name=\"{link}\"/>`"),
                |name| format!("did you mean `{name}`?"),
            );
            return Err(
                error(format!("this joint names the link `{link}`, which the file lacks")).help(advice)
            );
        }
        if let Some(first) = self.joints.iter().find(|other| other.urdf.name == *name) {
            let line = self.source.line(first.span);
            return Err(
                error(format!("a joint `{name}` already stands on line {line}")).help("rename one of them")
            );
        }
        let is_ancestor =
            self.ancestry(&parent.link).iter().any(|above| above.urdf.parent.link == child.link);
        if is_ancestor || parent.link == child.link || !self.ancestry(&child.link).is_empty() {
            return Err(error(format!("this joint closes a loop at the link `{}`", child.link))
                .help("a URDF is a tree: each link is the child of one joint at most"));
        }
        self.joints.push(joint);
        Ok(())
    }

    /// The joints from a link up to its root.
    pub(super) fn ancestry(&self, link: &str) -> Vec<&Joint> {
        let above = |link: &str| self.joints.iter().find(|joint| joint.urdf.child.link == link);
        std::iter::successors(above(link), |joint| above(&joint.urdf.parent.link)).collect()
    }

    pub(super) fn below<'a>(&'a self, link: &'a str) -> impl Iterator<Item = &'a Joint> {
        self.joints.iter().filter(move |joint| joint.urdf.parent.link == link)
    }
}

fn parse(text: &str) -> Result<Document<'_>, roxmltree::Error> {
    Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..ParsingOptions::default() })
}

/// The text with every byte in its place, but without what ROS accepts and XML does not: a declaration after a comment,
/// and a prefix with no namespace.
fn well_formed(source: &Source) -> Result<String> {
    let mut text = source.contents().to_owned();
    let mut depth: isize = 0;
    for (start, _) in text.match_indices('<') {
        let tag = text[start + 1..].split(['<', '>']).next().unwrap_or_default();
        depth += isize::from(tag.starts_with(char::is_alphabetic) && !tag.ends_with('/'))
            - isize::from(tag.starts_with('/'));
        if depth > DEEPEST {
            let message = format!("elements nest more deeply than the limit of {DEEPEST}");
            return Err(Error::at(source, Span::new(start, start + 1), message)
                .help("look for tags that are not closed"));
        }
    }
    if let Some(start) = text.find("<?xml ") {
        text.replace_range(start..start + "<?xml".len(), "<?was");
    }
    for _ in 0..MOST_UNDECLARED_PREFIXES {
        let Some(roxmltree::Error::UnknownNamespace(prefix, _)) = parse(&text).err() else { break };
        for before in ["<", "</", " ", "\t", "\n"] {
            text = text.replace(&format!("{before}{prefix}:"), &format!("{before}{prefix}_"));
        }
    }
    Ok(text)
}

fn malformed(source: &Source, cause: &roxmltree::Error) -> Error {
    use roxmltree::Error::{NoRootNode, UnclosedRootNode, UnexpectedEndOfStream};
    let (text, place) = (source.contents(), cause.pos());
    let line: usize = text.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum();
    let start = match text[line..].char_indices().nth(place.col as usize - 1) {
        Some((column, _)) if !matches!(cause, NoRootNode | UnclosedRootNode | UnexpectedEndOfStream) => {
            line + column
        }
        _ => text.trim_end().len(),
    };
    let cause = cause.to_string().replace(&format!(" at {place}"), "");
    Error::at(source, Span::new(start, start), format!("the file is no well-formed XML: {cause}"))
        .help("look for a missing quote or closing tag, or for a file that was cut short")
}

/// The span of an element's opening tag.
fn tag(node: Node) -> Span {
    let (range, text) = (node.range(), node.document().input_text());
    Span::new(range.start, text[range.clone()].find('>').map_or(range.end, |last| range.start + last + 1))
}

fn refuse_xacro(source: &Source, root: Node) -> Result<()> {
    let is_unexpanded = |node: &Node| {
        let name = node.tag_name();
        let is_read = node.has_tag_name("link") || node.ancestors().any(|above| above.has_tag_name("joint"));
        name.name().starts_with("xacro_")
            || name.namespace().is_some_and(|namespace| namespace.contains("xacro"))
            || (is_read
                && node.attributes().any(|own| own.value().contains("${") || own.value().contains("$(")))
    };
    let Some(node) = root.descendants().find(is_unexpanded) else { return Ok(()) };
    Err(Error::at(source, tag(node), "this is a xacro file, whose macros are not expanded yet")
        .help(format!("run `xacro {} > robot.urdf`, and import that", source.path())))
}

fn joint(source: &Source, element: Node) -> Result<Joint> {
    let (span, child) = (tag(element), |name: &str| element.children().find(|node| node.has_tag_name(name)));
    let mut body = String::new();
    for end in ["parent", "child"] {
        let node = child(end).filter(|node| node.has_attribute("link")).ok_or_else(|| {
            Error::at(source, span, format!("this joint has no {end} link"))
                .help(format!("add `<{end} link=\"NAME\"/>`"))
        })?;
        body += &format!("<{end}{}/>", attributes(node));
    }
    let read = |body: &str| {
        let robot = attributes(element.document().root_element());
        let text = format!("<robot{robot}><joint{}>{body}</joint></robot>", attributes(element));
        let joint = urdf_rs::read_from_string(&text).map_err(|cause| cause.to_string())?.joints.pop();
        let is_sane = |joint: &urdf_rs::Joint| {
            let numbers = [*joint.origin.xyz, *joint.origin.rpy, *joint.axis.xyz];
            numbers.as_flattened().iter().all(|number| number.abs() < LARGEST)
                && !(joint.limit.lower.is_nan() || joint.limit.upper.is_nan())
        };
        joint.filter(is_sane).ok_or_else(|| "a number is out of range".to_owned())
    };
    let fault = |node: Node, cause: String, example: &str| {
        let message = format!(
            "cannot read this `{}`: {}",
            node.tag_name().name(),
            cause.trim_start_matches("custom: ")
        );
        Error::at(source, tag(node), message).help(format!("write it as in `{example}`"))
    };
    let mut urdf =
        read(&body).map_err(|cause| fault(element, cause, r#"<joint name="elbow" type="revolute">"#))?;
    for (name, node, example) in
        PARTS.into_iter().filter_map(|(name, example)| Some((name, child(name)?, example)))
    {
        // URDF demands a speed, which no pose depends on.
        let speed = if name == "limit" && !node.has_attribute("velocity") { r#" velocity="0""# } else { "" };
        body += &format!("<{name}{}{speed}/>", attributes(node));
        urdf = read(&body).map_err(|cause| fault(node, cause, example))?;
    }
    Ok(Joint { urdf, span })
}

/// As XML, each after a space, and without those of other namespaces.
fn attributes(node: Node) -> String {
    let escaped = |value: &str| value.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    let own = node.attributes().filter(|attribute| attribute.namespace().is_none());
    own.map(|attribute| format!(" {}=\"{}\"", attribute.name(), escaped(attribute.value()))).collect()
}
