<?xml version="1.0"?>
<!-- A small arm with four joints and a gripper. -->
<robot name="arm">
  <material name="paint"><color rgba="0.95 0.5 0.12 1"/></material>
  <material name="dark"><color rgba="0.2 0.22 0.26 1"/></material>
  <material name="steel"><color rgba="0.78 0.8 0.83 1"/></material>

  <link name="base">
    <inertial><origin xyz="0 0 0.04"/><mass value="4"/><inertia ixx="0.02" iyy="0.02" izz="0.03" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.015"/><geometry><cylinder radius="0.13" length="0.03"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.015"/><geometry><cylinder radius="0.13" length="0.03"/></geometry></collision>
    <visual><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.09" length="0.06"/></geometry><material name="steel"/></visual>
    <collision><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.09" length="0.06"/></geometry></collision>
  </link>
  <link name="turret">
    <inertial><origin xyz="0 0 0.06"/><mass value="2"/><inertia ixx="0.008" iyy="0.008" izz="0.006" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.055"/><geometry><cylinder radius="0.08" length="0.11"/></geometry><material name="paint"/></visual>
    <collision><origin xyz="0 0 0.055"/><geometry><cylinder radius="0.08" length="0.11"/></geometry></collision>
    <visual><origin xyz="0 0 0.12" rpy="1.5707963 0 0"/><geometry><cylinder radius="0.068" length="0.17"/></geometry><material name="dark"/></visual>
  </link>
  <link name="upper_arm">
    <inertial><origin xyz="0 0 0.2"/><mass value="2"/><inertia ixx="0.03" iyy="0.03" izz="0.002" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.2"/><geometry><cylinder radius="0.046" length="0.4"/></geometry><material name="paint"/></visual>
    <collision><origin xyz="0 0 0.2"/><geometry><cylinder radius="0.046" length="0.4"/></geometry></collision>
    <visual><origin xyz="0 0 0.4" rpy="1.5707963 0 0"/><geometry><cylinder radius="0.056" length="0.13"/></geometry><material name="dark"/></visual>
  </link>
  <link name="forearm">
    <inertial><origin xyz="0 0 0.17"/><mass value="1.2"/><inertia ixx="0.013" iyy="0.013" izz="0.001" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.175"/><geometry><cylinder radius="0.035" length="0.35"/></geometry><material name="paint"/></visual>
    <collision><origin xyz="0 0 0.175"/><geometry><cylinder radius="0.035" length="0.35"/></geometry></collision>
    <visual><origin xyz="0 0 0.35" rpy="1.5707963 0 0"/><geometry><cylinder radius="0.042" length="0.1"/></geometry><material name="dark"/></visual>
  </link>
  <link name="hand">
    <inertial><origin xyz="0 0 0.06"/><mass value="0.5"/><inertia ixx="0.001" iyy="0.0006" izz="0.0008" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.04"/><geometry><cylinder radius="0.026" length="0.08"/></geometry><material name="steel"/></visual>
    <collision><origin xyz="0 0 0.04"/><geometry><cylinder radius="0.026" length="0.08"/></geometry></collision>
    <visual><origin xyz="0 0 0.09"/><geometry><box size="0.05 0.14 0.026"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="0 0 0.09"/><geometry><box size="0.05 0.14 0.026"/></geometry></collision>
  </link>
  <link name="left_finger">
    <inertial><origin xyz="0 0 0.04"/><mass value="0.08"/><inertia ixx="5e-05" iyy="5e-05" izz="1e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.04"/><geometry><box size="0.03 0.012 0.08"/></geometry><material name="steel"/></visual>
    <collision><origin xyz="0 0 0.04"/><geometry><box size="0.03 0.012 0.08"/></geometry></collision>
  </link>
  <link name="right_finger">
    <inertial><origin xyz="0 0 0.04"/><mass value="0.08"/><inertia ixx="5e-05" iyy="5e-05" izz="1e-05" ixy="0" ixz="0" iyz="0"/></inertial>
    <visual><origin xyz="0 0 0.04"/><geometry><box size="0.03 0.012 0.08"/></geometry><material name="steel"/></visual>
    <collision><origin xyz="0 0 0.04"/><geometry><box size="0.03 0.012 0.08"/></geometry></collision>
  </link>
  <link name="tool"/>

  <joint name="waist" type="revolute">
    <parent link="base"/><child link="turret"/><origin xyz="0 0 0.09"/><axis xyz="0 0 1"/>
    <limit lower="-3" upper="3" effort="80" velocity="3"/><dynamics damping="0.1"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="turret"/><child link="upper_arm"/><origin xyz="0 0 0.12"/><axis xyz="0 1 0"/>
    <limit lower="-1.7" upper="1.7" effort="80" velocity="3"/><dynamics damping="0.1"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/><child link="forearm"/><origin xyz="0 0 0.4"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="2.6" effort="40" velocity="3"/><dynamics damping="0.1"/>
  </joint>
  <joint name="wrist" type="revolute">
    <parent link="forearm"/><child link="hand"/><origin xyz="0 0 0.35"/><axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" effort="15" velocity="3"/><dynamics damping="0.1"/>
  </joint>
  <joint name="grip" type="prismatic">
    <parent link="hand"/><child link="left_finger"/><origin xyz="0 0.006 0.103"/><axis xyz="0 1 0"/>
    <limit lower="0" upper="0.055" effort="30" velocity="3"/>
  </joint>
  <joint name="other_grip" type="prismatic">
    <parent link="hand"/><child link="right_finger"/><origin xyz="0 -0.006 0.103"/><axis xyz="0 1 0"/>
    <limit lower="-0.055" upper="0" effort="30" velocity="3"/><mimic joint="grip" multiplier="-1"/>
  </joint>
  <joint name="tool_mount" type="fixed">
    <parent link="hand"/><child link="tool"/><origin xyz="0 0 0.16"/>
  </joint>
</robot>
