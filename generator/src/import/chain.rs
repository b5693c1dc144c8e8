//! The way through a robot from its base to its tip.

use urdf_rs::{JointType, Pose};

use super::urdf::{Joint, Robot};
use crate::error::{Error, Result};
use crate::text::{self, counted, listed};

/// As many as a pose has degrees of freedom.
pub(super) const JOINTS: usize = 6;
/// What ROS-Industrial calls the frame that a tool is mounted on.
const USUAL_TIP: &str = "tool0";

/// What the user asked for.
pub(crate) struct Choice {
    pub(crate) base: Option<String>,
    pub(crate) tip: Option<String>,
    pub(crate) held: Vec<String>,
    pub(crate) limits: bool,
}

#[derive(Clone)]
pub(super) struct Motion {
    pub(super) name: String,
    /// Not zero.
    pub(super) axis: [f64; 3],
    pub(super) slides: bool,
    /// The lower and the upper one, which may be infinite.
    pub(super) limits: [f64; 2],
}

/// A part of a link that no unknown moves.
pub(super) enum Step {
    Origin {
        pose: Pose,
        is_reversed: bool,
    },
    /// With its index in the parameter `held`.
    Held(Motion, usize),
}

pub(super) struct Chain {
    pub(super) base: String,
    pub(super) tip: String,
    /// [`JOINTS`] of them.
    pub(super) joints: Vec<Motion>,
    /// One before each joint, and one after the last.
    pub(super) links: Vec<Vec<Step>>,
    pub(super) held: Vec<String>,
    pub(super) has_limits: bool,
}

fn quoted<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    listed(&names.into_iter().map(|name| format!("`{name}`")).collect::<Vec<String>>())
}

/// The error for a `name` that is none of the `known` ones.
fn unknown(robot: &Robot, message: String, name: &str, known: &[String]) -> Error {
    let advice = match text::closest(name, known.iter().map(String::as_str)) {
        Some(close) => Some(format!("did you mean `{close}`?")),
        None => (!known.is_empty()).then(|| format!("there are {}", quoted(known))),
    };
    Error::in_file(&robot.source, message).maybe_help(advice)
}

impl Chain {
    pub(super) fn of(robot: &Robot, choice: &Choice) -> Result<Self> {
        if let Some(name) = choice.base.iter().chain(&choice.tip).find(|name| !robot.links.contains(name)) {
            return Err(unknown(robot, format!("the robot has no link `{name}`"), name, &robot.links));
        }
        let Some(first) = robot.joints.iter().find(|joint| joint.moves()) else {
            return Err(Error::in_file(&robot.source, "the robot has no joint that moves")
                .help("import the file that describes the whole arm"));
        };
        let root =
            root(robot, choice.tip.as_ref().or(choice.base.as_ref()).unwrap_or(&first.urdf.child.link));
        let base = choice.base.as_ref().unwrap_or(root);
        let tip = choice.tip.as_ref().map_or_else(|| default_tip(robot, base), Ok)?;
        let (joints, links, held) = (Vec::new(), vec![Vec::new()], Vec::new());
        let mut chain =
            Self { base: base.clone(), tip: tip.clone(), joints, links, held, has_limits: choice.limits };
        let way = way(robot, base, tip)?;
        for &(joint, is_reversed) in &way {
            chain.add(robot, joint, is_reversed, choice)?;
        }
        if let Some(name) = choice.held.iter().find(|name| !chain.held.contains(name)) {
            let message =
                format!("no joint `{name}` moves between `{base}` and `{tip}`, so it cannot be held");
            return Err(unknown(robot, message, name, &chain.names()));
        }
        chain.check_count(robot).map(|()| chain)
    }

    fn add(&mut self, robot: &Robot, joint: &Joint, is_reversed: bool, choice: &Choice) -> Result<()> {
        let origin = || Step::Origin { pose: joint.urdf.origin.clone(), is_reversed };
        let last = self.links.len() - 1;
        self.links[last].extend((!is_reversed).then(origin));
        if joint.moves() {
            let is_held = choice.held.contains(&joint.urdf.name);
            let mut motion = motion(robot, joint, is_held, choice.limits)?;
            motion.axis = motion.axis.map(|entry| if is_reversed { -entry } else { entry });
            if is_held {
                self.links[last].push(Step::Held(motion, self.held.len()));
                self.held.push(joint.urdf.name.clone());
            } else {
                self.joints.push(motion);
                self.links.push(Vec::new());
            }
        }
        self.links[self.joints.len()].extend(is_reversed.then(origin));
        Ok(())
    }

    fn names(&self) -> Vec<String> {
        self.joints.iter().map(|joint| joint.name.clone()).collect()
    }

    fn check_count(&self, robot: &Robot) -> Result<()> {
        let (count, Self { base, tip, .. }) = (self.joints.len(), self);
        if count == JOINTS {
            return Ok(());
        }
        let message = format!(
            "the chain from `{base}` to `{tip}` has {}, but a pose fixes six",
            counted(count, "free joint")
        );
        let error = Error::in_file(&robot.source, message)
            .maybe_help((count > 0).then(|| format!("its free joints are {}", quoted(&self.names()))));
        if count < JOINTS {
            let fewer = if self.held.is_empty() { "" } else { ", or hold fewer joints" };
            return Err(error.help(format!("choose other ends with `--base` and `--tip`{fewer}")));
        }
        let flags: Vec<String> =
            self.joints[JOINTS..].iter().map(|joint| format!("--hold {}", joint.name)).collect();
        Err(error.help(format!(
            "give the value of {} of them with each pose, as with `{}`, or choose an earlier `--tip`",
            flags.len(),
            flags.join(" ")
        )))
    }

    pub(super) fn summary(&self) -> String {
        format!("the pose of `{}` in the frame of `{}`, by {}", self.tip, self.base, quoted(&self.names()))
    }
}

fn motion(robot: &Robot, joint: &Joint, is_held: bool, checks_limits: bool) -> Result<Motion> {
    let urdf_rs::Joint { name, joint_type, axis, limit, mimic, .. } = &joint.urdf;
    let refuse = |message: String, help: &str| Err(Error::at(&robot.source, joint.span, message).help(help));
    if !matches!(joint_type, JointType::Revolute | JointType::Continuous | JointType::Prismatic) {
        let kind = format!("{joint_type:?}").to_lowercase();
        return refuse(
            format!(
                "`{name}` is a {kind} joint, but a chain takes only revolute, continuous, prismatic and fixed ones"
            ),
            &format!("start after it with `--base {}`, or write it as several joints", joint.urdf.child.link),
        );
    }
    if let Some(mimic) = mimic.as_ref().filter(|_| !is_held) {
        return refuse(
            format!("`{name}` lies on the chain, but mimics `{}`, so it is no free joint", mimic.joint),
            &format!(
                "end the chain before it with `--tip {}`, give its value with `--hold {name}`, or remove its `<mimic>` \
                 to solve for it too",
                joint.urdf.parent.link
            ),
        );
    }
    if axis.xyz.iter().all(|entry| entry.abs() < 1e-9) {
        return refuse(
            format!("the axis of `{name}` has no direction"),
            r#"give it one, as in `<axis xyz="0 0 1"/>`"#,
        );
    }
    if checks_limits && !is_held && limit.lower > limit.upper {
        return refuse(
            format!("the lower limit of `{name}` is above its upper one"),
            "swap them, or pass `--no-limits`",
        );
    }
    // Limits that are left out read as zero.
    let is_free = *joint_type == JointType::Continuous || [limit.lower, limit.upper] == [0.0; 2];
    let limits = if is_free { [f64::NEG_INFINITY, f64::INFINITY] } else { [limit.lower, limit.upper] };
    Ok(Motion { name: name.clone(), axis: *axis.xyz, slides: *joint_type == JointType::Prismatic, limits })
}

fn root<'a>(robot: &'a Robot, link: &'a String) -> &'a String {
    robot.ancestry(link).last().map_or(link, |joint| &joint.urdf.parent.link)
}

/// Each joint, and whether the way goes from its child to its parent.
fn way<'a>(robot: &'a Robot, base: &String, tip: &String) -> Result<Vec<(&'a Joint, bool)>> {
    if root(robot, base) != root(robot, tip) {
        return Err(Error::in_file(&robot.source, format!("no joints lead from `{base}` to `{tip}`"))
            .help("choose two links of one tree with `--base` and `--tip`"));
    }
    let (mut up, mut down) = (robot.ancestry(base), robot.ancestry(tip));
    while up.last().zip(down.last()).is_some_and(|(a, b)| a.span == b.span) {
        up.pop();
        down.pop();
    }
    Ok(up
        .into_iter()
        .map(|joint| (joint, true))
        .chain(down.into_iter().rev().map(|joint| (joint, false)))
        .collect())
}

/// The end of the arm's trunk, which stops where it forks into fingers.
fn default_tip<'a>(robot: &'a Robot, base: &'a String) -> Result<&'a String> {
    let fixed_above = robot.ancestry(base).into_iter().take_while(|joint| !joint.moves());
    let mut link = fixed_above.last().map_or(base, |joint| &joint.urdf.parent.link);
    let mut ends: Vec<&String> = loop {
        let (mut body, mut moving, mut visited): (Vec<&String>, Vec<&Joint>, usize) =
            (vec![link], Vec::new(), 0);
        while let Some(&next) = body.get(visited) {
            body.extend(robot.below(next).filter(|joint| !joint.moves()).map(|joint| &joint.urdf.child.link));
            moving.extend(robot.below(next).filter(|joint| joint.moves()));
            visited += 1;
        }
        match moving[..] {
            [only] => link = &only.urdf.child.link,
            _ => break body.into_iter().filter(|link| robot.below(link).all(Joint::moves)).collect(),
        }
    };
    let candidates = quoted(ends.iter().copied());
    let preferences: [&dyn Fn(&&String) -> bool; 2] =
        [&|link| *link == USUAL_TIP, &|link| robot.below(link).next().is_none()];
    for is_preferred in preferences {
        if ends.iter().any(is_preferred) {
            ends.retain(is_preferred);
        }
    }
    match ends[..] {
        [tip] => Ok(tip),
        _ => Err(Error::in_file(&robot.source, format!("the arm has several ends: {candidates}"))
            .help(format!("name the link whose pose is given, as in `--tip {}`", ends[0]))),
    }
}
