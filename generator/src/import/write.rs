//! A chain as the text of a problem file.

use std::f64::consts::FRAC_PI_2;

use super::chain::{Chain, JOINTS, Motion, Step};
use super::cut::{Cut, Factor};
use super::kinematics::Workspace;

/// A number within this of zero, or an angle within it of a right one, is taken for that. A solver meets a pose to 1e-9.
const NOISE: f64 = 1e-11;

const FUNCTIONS: &str = "\
fn frame(M, t) = [M, t; 0, 0, 0, 1]
fn back(T) = frame(T[0..3,0..3]', -T[0..3,0..3]'*T[0..3,3])
fn turn(a, angle) = frame(a*a' + cos(angle)*(eye(3) - a*a') + sin(angle)*skew(a), zeros(3, 1))
fn slide(a, length) = frame(eye(3), a*length)
fn origin(x, y, z, roll, pitch, yaw) =
    slide([x; y; z], 1)*turn([0; 0; 1], yaw)*turn([0; 1; 0], pitch)*turn([1; 0; 0], roll)";

pub(super) fn problem(robot: &str, chain: &Chain, cut: Cut, workspace: Workspace) -> String {
    let held = if chain.held.is_empty() { String::new() } else { format!(", held[{}]", chain.held.len()) };
    let sections = [
        description(robot, chain) + &format!("\nparams   rotation R, p[3]{held}\nunknowns q[{JOINTS}]"),
        FUNCTIONS.to_owned(),
        factors(chain),
        equations(chain, cut),
        limits(chain),
        sample(workspace),
    ];
    sections.into_iter().filter(|section| !section.is_empty()).collect::<Vec<String>>().join("\n\n") + "\n"
}

/// A name as a comment may hold it.
fn label(name: &str) -> String {
    name.replace(char::is_control, " ")
}

fn description(robot: &str, chain: &Chain) -> String {
    let names = |names: Vec<&String>| label(&names.into_iter().cloned().collect::<Vec<String>>().join(", "));
    let mut text = format!(
        "# Inverse kinematics of the robot `{}`, in the units of its URDF.\n\
         # `R` and `p` are the pose of `{}` in the frame of `{}`.\n\
         # `q` holds {}.",
        label(robot),
        label(&chain.tip),
        label(&chain.base),
        names(chain.joints.iter().map(|joint| &joint.name).collect()),
    );
    if !chain.held.is_empty() {
        text += &format!("\n# `held` gives {}.", names(chain.held.iter().collect()));
    }
    text
}

/// With the digits that read back as the same `f64`.
fn number(value: f64) -> String {
    match value.abs() {
        ..NOISE => "0".to_owned(),
        1e-4..1e9 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

fn angle(value: f64) -> String {
    let quarters = (value / FRAC_PI_2).round();
    if quarters == 0.0 || (value - quarters * FRAC_PI_2).abs() > NOISE {
        return number(value);
    }
    let (count, half) = if quarters % 2.0 == 0.0 { (quarters / 2.0, "") } else { (quarters, "/2") };
    let factor = if count.abs() == 1.0 { String::new() } else { format!("{}*", count.abs()) };
    format!("{}{factor}pi{half}", if count < 0.0 { "-" } else { "" })
}

fn column(entries: [f64; 3]) -> String {
    format!("[{}]", entries.map(number).join("; "))
}

fn axis(motion: &Motion) -> String {
    let largest = motion.axis.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
    match motion.axis.iter().filter(|entry| entry.abs() >= NOISE).count() {
        1 => column(motion.axis.map(|entry| (entry / largest).round())),
        _ => format!("{0}/norm({0})", column(motion.axis)),
    }
}

fn moved(motion: &Motion, value: &str) -> String {
    format!("{}({}, {value})", if motion.slides { "slide" } else { "turn" }, axis(motion))
}

fn link(steps: &[Step]) -> String {
    let factor = |step: &Step| match step {
        Step::Held(motion, index) => Some(moved(motion, &format!("held[{index}]"))),
        Step::Origin { pose, is_reversed } => {
            let numbers = [pose.xyz.map(number), pose.rpy.map(angle)].concat();
            let origin = format!("origin({})", numbers.join(", "));
            numbers.iter().any(|number| number != "0").then(|| inverted(origin, *is_reversed))
        }
    };
    let factors: Vec<String> = steps.iter().filter_map(factor).collect();
    if factors.is_empty() { "eye(4)".to_owned() } else { factors.join(" *\n         ") }
}

fn inverted(factor: String, is_inverse: bool) -> String {
    if is_inverse { format!("back({factor})") } else { factor }
}

fn factors(chain: &Chain) -> String {
    let mut text = "# The links and joints, whose product L0*J0*L1*J1*...*J5*L6 is the pose.".to_owned();
    for (index, steps) in chain.links.iter().enumerate() {
        text += &format!("\nlet L{index} = {}", link(steps));
        if let Some(joint) = chain.joints.get(index) {
            text += &format!(
                "\nlet J{index} = {}  # {}",
                moved(joint, &format!("q[{index}]")),
                label(&joint.name)
            );
        }
    }
    text
}

fn equations(chain: &Chain, cut: Cut) -> String {
    let name = |factor: &Factor, is_inverse: bool| {
        let name = match *factor {
            Factor::Joint(joint) => format!("J{joint}"),
            Factor::Link(link) if link + 1 == JOINTS => "gap".to_owned(),
            Factor::Link(link) => format!("L{}", link + 1),
        };
        inverted(name, is_inverse != cut.is_reversed)
    };
    let [pair, triple] = cut.sides();
    let near = triple.iter().map(|factor| name(factor, false)).collect::<Vec<String>>().join("*");
    let far = pair.iter().rev().map(|factor| name(factor, true)).collect::<Vec<String>>().join("*");
    let (joint, undone) = (cut.dropped, name(&Factor::Joint(cut.dropped), true));
    format!(
        "# With the gap from the last joint over the pose to the first, they form a loop. Both ways around it meet at J{joint},\n\
         # where this arm's equations are best conditioned. Import it again if its geometry changes by more than a little.\n\
         let gap  = L6*back(frame(R, p))*L0\n\
         let near = {near}\n\
         let far  = {far}\n\
         eq near = far*{undone}\n\n\
         # Raghavan and Roth's fourteen equations compare only a direction l and a point t on the axis of J{joint}.\n\
         fn fourteen(l, t) = [l; t; dot(t, t); dot(t, l); cross(t, l); dot(t, t)*l - 2*dot(t, l)*t]\n\
         let axis = {}\n\
         derived fourteen(near[0..3,0..3]*axis, near[0..3,3]) = fourteen(far[0..3,0..3]*axis, far[0..3,3])",
        axis(&chain.joints[joint]),
    )
}

fn limits(chain: &Chain) -> String {
    let line = |(index, joint): (usize, &Motion)| {
        let [lower, upper] = joint.limits.map(|limit| limit.is_finite().then(|| number(limit)));
        (chain.has_limits && (lower.is_some() || upper.is_some())).then(|| {
            let (lower, upper) =
                (lower.map(|limit| limit + " <= "), upper.map(|limit| format!(" <= {limit}")));
            format!("require {}q[{index}]{}", lower.unwrap_or_default(), upper.unwrap_or_default())
        })
    };
    chain.joints.iter().enumerate().filter_map(line).collect::<Vec<String>>().join("\n")
}

fn sample(Workspace { centre, radius }: Workspace) -> String {
    let decimals = (-libm::log10(radius).floor()).clamp(0.0, 9.0) as i32;
    let rounded = |value: f64, decimals: i32| (value * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals);
    format!(
        "# Typical positions, on which the generator measures its solvers. Any other may be given.\n\
         random offset[3]\n\
         sample p = {} + {}*offset",
        column(centre.map(|entry| rounded(entry, decimals))),
        number(rounded(radius, decimals + 1)),
    )
}
