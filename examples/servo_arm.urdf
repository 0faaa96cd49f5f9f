<?xml version="1.0"?>
<!-- A small desk arm of four hobby servos, whose joints have the names that LeRobot uses. -->
<robot name="servo_arm">
  <material name="plastic"><color rgba="0.95 0.75 0.15 1"/></material>
  <link name="base">
    <visual>
      <origin xyz="0 0 0.025"/>
      <geometry><cylinder radius="0.045" length="0.05"/></geometry>
      <material name="plastic"/>
    </visual>
  </link>

  <joint name="shoulder_pan" type="revolute">
    <parent link="base"/>
    <child link="shoulder"/>
    <origin xyz="0 0 0.055"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.9" upper="1.9" effort="2" velocity="5"/>
  </joint>
  <link name="shoulder">
    <inertial>
      <origin xyz="0 0 0.025"/>
      <mass value="0.1"/>
      <inertia ixx="3.4e-05" iyy="3.4e-05" izz="2.7e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.025"/>
      <geometry><box size="0.04 0.04 0.05"/></geometry>
      <material name="plastic"/>
    </visual>
  </link>

  <joint name="shoulder_lift" type="revolute">
    <parent link="shoulder"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.06"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.4" upper="1.4" effort="2" velocity="5"/>
  </joint>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 0.06"/>
      <mass value="0.11"/>
      <inertia ixx="1.2e-04" iyy="1.2e-04" izz="1.6e-05" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0 0 0.06"/>
      <geometry><box size="0.03 0.03 0.11"/></geometry>
      <material name="plastic"/>
    </visual>
  </link>

  <joint name="elbow_flex" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.12"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.4" upper="1.4" effort="2" velocity="5"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="0.07 0 0"/>
      <mass value="0.11"/>
      <inertia ixx="1.6e-05" iyy="1.6e-04" izz="1.6e-04" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.07 0 0"/>
      <geometry><box size="0.13 0.03 0.03"/></geometry>
      <material name="plastic"/>
    </visual>
  </link>

  <joint name="wrist_flex" type="revolute">
    <parent link="forearm"/>
    <child link="hand"/>
    <origin xyz="0.14 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.6" upper="1.6" effort="2" velocity="5"/>
  </joint>
  <link name="hand">
    <inertial>
      <origin xyz="0.05 0 0"/>
      <mass value="0.15"/>
      <inertia ixx="3.1e-05" iyy="1.1e-04" izz="1.2e-04" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <visual>
      <origin xyz="0.05 0 0"/>
      <geometry><box size="0.09 0.04 0.03"/></geometry>
      <material name="plastic"/>
    </visual>
  </link>

  <joint name="hand_to_tip" type="fixed">
    <parent link="hand"/>
    <child link="tip"/>
    <origin xyz="0.1 0 0"/>
  </joint>
  <link name="tip"/>
</robot>
