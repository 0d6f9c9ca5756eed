#include "runtime/base/random.h"
#include "runtime/motion/chain.h"
#include "tests/support/support.h"

static const Joint free_hinge = {JOINT_HINGE, {0, 0, 1}, -INFINITY, INFINITY};
static const Joint ball = {JOINT_BALL, {0, 0, 0}, 0, INFINITY};

static Chain arm(Joint shoulder, Joint elbow, double upper, double lower) {
    return (Chain){2,
                   {{AFFINE_IDENTITY, shoulder}, {joint_dh_link(0, upper, 0), elbow}},
                   joint_dh_link(0, lower, 0)};
}

static ChainPose rest(void) {
    ChainPose pose;
    for (int i = 0; i < CHAIN_MAX_JOINTS; i++) {
        pose.joints[i] = (JointValue){0, QUAT_IDENTITY};
    }
    return pose;
}

START_TEST(two_links_agree_with_the_law_of_cosines) {
    Chain chain = arm(free_hinge, free_hinge, 1, 0.7);
    for (int i = 0; i < 14; i++) {
        double span = 0.35 + 0.1 * i;
        ChainPose pose = rest();
        ChainGoal goal = {.position = {span, 0, 0}}; // on the straight arm's own line
        chain_follow(&chain, &goal, &pose);
        assert_near(pose.joints[1].amount, acos((span * span - 1.49) / 1.4), 1e-7);
        assert_vec3_near(chain_middle(&chain, &pose),
                         two_link_middle(vec3(0, 0, 0), goal.position, 1, 0.7, vec3(0, -1, 0)),
                         1e-7);
    }
}

START_TEST(an_elbow_keeps_its_side_through_the_arms_own_line) {
    Chain chain = arm(free_hinge, free_hinge, 1, 1);
    ChainPose pose = rest();
    pose.joints[1].amount = _i ? 1 : -1;
    chain_follow(&chain, &(ChainGoal){.position = {1, 0, 0}}, &pose);
    // Out of reach, back, and on through the shoulder.
    for (int step = 0; step <= 3500; step++) {
        double x = 2.5 - fabs(step - 750) * 0.002;
        ChainPose before = pose;
        chain_follow(&chain, &(ChainGoal){.position = {x, 0, 0}}, &pose);
        assert_vec3_near(chain_tip(&chain, &pose).origin, vec3(clamp(x, -2, 2), 0, 0), 1e-4);
        ck_assert_double_lt(chain_pose_distance(&chain, &before, &pose), 0.1);
        ck_assert(x < 0 || x > 1.99 || (pose.joints[1].amount > 0) == _i);
    }
}

START_TEST(a_limit_holds_and_the_tip_gets_as_near_as_it_can) {
    Chain chain = arm(free_hinge, (Joint){JOINT_HINGE, {0, 0, 1}, -PI / 2, 0}, 1, 1);
    ChainPose pose = rest();
    chain_search(&chain, &(ChainGoal){.position = {0, 1, 0}}, &pose);
    assert_near(pose.joints[1].amount, -PI / 2, 0);
    assert_vec3_near(chain_tip(&chain, &pose).origin, vec3(0, sqrt(2), 0), 1e-4);
}

START_TEST(the_elbow_points_to_the_pole) {
    Chain chain = arm(ball, _i ? ball : free_hinge, 1, 0.8);
    Random random = {3};
    for (int i = 0; i < 30; i++) {
        ChainPose pose = rest();
        ChainGoal goal = {.position = {1, 0.3, -0.4}, .has_pole = true};
        goal.pole = vec3(0, cos(i), sin(i));
        goal.position.x = random_between(&random, 0.3, 1.5);
        chain_search(&chain, &goal, &pose);
        assert_vec3_near(chain_tip(&chain, &pose).origin, goal.position, 1e-7);
        assert_vec3_near(chain_middle(&chain, &pose),
                         two_link_middle(vec3(0, 0, 0), goal.position, 1, 0.8, goal.pole), 1e-3);
    }
}

// The PUMA 560's table, whose tip at rest is at (a2 + a3, -d3, d4).
START_TEST(a_six_axis_arm_meets_any_pose_that_it_can_take) {
    const double table[6][3] = {{0, 0, 90},      {0, 0.4318, 0}, {0.15, 0.0203, -90},
                                {0.4318, 0, 90}, {0, 0, -90},    {0, 0, 0}};
    Chain chain = {.count = 6, .tip = AFFINE_IDENTITY};
    for (int i = 0; i < 6; i++) {
        chain.links[i] = (ChainLink){chain.tip, {JOINT_HINGE, {0, 0, 1}, -2.5, 2.5}};
        chain.tip = joint_dh_link(table[i][0], table[i][1], radians(table[i][2]));
    }
    ChainPose pose = rest();
    assert_vec3_near(chain_tip(&chain, &pose).origin, vec3(0.4521, -0.15, 0.4318), 1e-12);
    Random random = {5};
    for (int trial = 0; trial < 50; trial++) {
        ChainPose hidden = rest();
        for (int i = 0; i < 6; i++) {
            hidden.joints[i].amount = random_between(&random, -2.5, 2.5);
        }
        Affine want = chain_tip(&chain, &hidden);
        ChainGoal goal = {want.origin, .has_rotation = true, .rotation = affine_rotation(&want)};
        chain_search(&chain, &goal, &pose);
        Affine got = chain_tip(&chain, &pose);
        assert_vec3_near(got.origin, want.origin, 1e-5);
        assert_vec3_near(got.x, want.x, 1e-3);
        assert_vec3_near(got.y, want.y, 1e-3);
    }
}

START_TEST(a_slider_extends) {
    Chain chain = arm(free_hinge, (Joint){JOINT_SLIDER, {1, 0, 0}, 0, 4}, 1, 1);
    ChainPose pose = rest();
    chain_follow(&chain, &(ChainGoal){.position = {3, 4, 0}}, &pose);
    assert_near(pose.joints[0].amount, atan2(4, 3), 1e-7);
    assert_near(pose.joints[1].amount, 3, 1e-7);
}

Suite *chain_suite(void) {
    TCase *tests;
    Suite *suite = suite_with_case("chain", &tests);
    tcase_add_test(tests, two_links_agree_with_the_law_of_cosines);
    tcase_add_loop_test(tests, an_elbow_keeps_its_side_through_the_arms_own_line, 0, 2);
    tcase_add_test(tests, a_limit_holds_and_the_tip_gets_as_near_as_it_can);
    tcase_add_loop_test(tests, the_elbow_points_to_the_pole, 0, 2);
    tcase_add_test(tests, a_six_axis_arm_meets_any_pose_that_it_can_take);
    tcase_add_test(tests, a_slider_extends);
    return suite;
}
